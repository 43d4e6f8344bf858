# Every folder that `freeze` made is tried against this build, a test for each group of its calls.
file(GLOB archives CONFIGURE_DEPENDS */frozen.tar.xz)
foreach(archive IN LISTS archives)
  get_filename_component(folder "${archive}" DIRECTORY)
  get_filename_component(release "${folder}" NAME)
  foreach(group library commands scenarios stored)
    add_test(NAME released.${release}.${group}
             COMMAND "${Python3_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/check"
                     "${folder}" ${group} "${PROJECT_BINARY_DIR}")
    set_tests_properties(released.${release}.${group} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77
                         ENVIRONMENT "RMQSIM_SANITIZE=$<BOOL:${RMQSIM_SANITIZE}>")
  endforeach()
endforeach()

add_python_suites(released)

# Only for the warnings and clang-tidy: it is the frozen copies that run.
file(GLOB programs CONFIGURE_DEPENDS plan/programs/*.c)
add_library(released_programs OBJECT ${programs})
target_link_libraries(released_programs PRIVATE rmq::host)
