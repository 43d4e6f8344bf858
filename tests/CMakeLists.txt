# Each kind of test is a folder with a CMakeLists.txt of its own.

# The system's Python comes first, because it is the one that sees python3-jsonschema and the like.
find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
find_package(Python3 3.8 REQUIRED COMPONENTS Interpreter)

# Each test_NAME.py of the calling folder becomes the test PREFIX.NAME. Further arguments are added
# to its environment. Exit status 77 means that a tool is missing, and skips it.
function(add_python_suites prefix)
  set(environment "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e" "RMQSIM=$<TARGET_FILE:rmqsim>"
                  "RMQSIM_WITH_BUGS=$<TARGET_FILE:rmqsim_with_bugs>" ${ARGN})
  file(GLOB files CONFIGURE_DEPENDS test_*.py)
  foreach(file IN LISTS files)
    string(REGEX REPLACE "^.*/test_(.*)\\.py$" "${prefix}.\\1" name "${file}")
    add_test(NAME ${name} COMMAND "${Python3_EXECUTABLE}" -B "${file}")
    set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77
                                            ENVIRONMENT "${environment}")
  endforeach()
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  get_filename_component(folder "${suite}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()
