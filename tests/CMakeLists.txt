# Each kind of test is a folder with a CMakeLists.txt of its own.

# The system's Python comes first, because it is the one that sees python3-jsonschema and the like.
find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
find_package(Python3 3.8 REQUIRED COMPONENTS Interpreter)

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  get_filename_component(folder "${suite}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()
