# Everything but main(), so that tests and fuzzers can link it.
file(GLOB sources CONFIGURE_DEPENDS */*.c)
file(GLOB commands CONFIGURE_DEPENDS cli/commands/*.c)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.c$")
add_library(rmqsim_lib STATIC ${sources} ${commands})
target_include_directories(rmqsim_lib PUBLIC . "${CMAKE_CURRENT_BINARY_DIR}/generated")
target_compile_definitions(rmqsim_lib PUBLIC _XOPEN_SOURCE=700 RMQSIM_VERSION="${PROJECT_VERSION}")
target_link_libraries(rmqsim_lib PUBLIC rmq_internal m)

# A command is one file: cli/commands/NAME.c defines NAME_command.
list(TRANSFORM commands REPLACE "^.*/(.*)\\.c$" "COMMAND(\\1)")
list(JOIN commands "\n" command_list)
configure_file(cli/command_list.h.in generated/command_list.h @ONLY)

# A folder that needs a further library or generated code says so in its own CMakeLists.txt.
file(GLOB extras CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(extra IN LISTS extras)
  get_filename_component(folder "${extra}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()

add_executable(rmqsim cli/main.c)
target_link_libraries(rmqsim PRIVATE rmqsim_lib)
set_target_properties(rmqsim PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# The program has its own copy of what every send runs through, optimised as a whole. The libraries
# stay plain, so that any compiler can link them.
include(CheckIPOSupported)
if(RMQSIM_LTO AND CMAKE_BUILD_TYPE STREQUAL "Release")
  check_ipo_supported(RESULT has_lto)
endif()
if(has_lto)
  get_target_property(core_sources rmq SOURCES)
  file(GLOB send_path CONFIGURE_DEPENDS engine/*.c cluster/*.c run/*.c)
  target_sources(rmqsim PRIVATE ${core_sources} ${send_path})
  set_target_properties(rmqsim PROPERTIES INTERPROCEDURAL_OPTIMIZATION ON)

  # On x86, gcc zeroes each event with `rep stos`, whose start-up cost a tenth of a send's time.
  include(CheckCCompilerFlag)
  check_c_compiler_flag(-mmemset-strategy=libcall:-1:noalign has_memset_strategy)
  if(has_memset_strategy)
    target_compile_options(rmqsim PRIVATE -mmemset-strategy=libcall:-1:noalign)
    target_link_options(rmqsim PRIVATE -mmemset-strategy=libcall:-1:noalign)
  endif()
endif()
