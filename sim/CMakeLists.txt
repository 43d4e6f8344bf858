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
