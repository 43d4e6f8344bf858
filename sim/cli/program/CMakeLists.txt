# Links the program. A Release build has its own copy of what every send runs through, optimised as
# a whole. The libraries stay plain, so that any compiler can link them.
include(CheckCCompilerFlag)
include(CheckIPOSupported)

function(add_program name)
  add_executable(${name} ../main.c)
  target_link_libraries(${name} PRIVATE rmqsim_lib)
endfunction()

function(add_flags target)
  target_compile_options(${target} PRIVATE ${ARGN})
  target_link_options(${target} PRIVATE ${ARGN})
endfunction()

function(optimise_as_a_whole target)
  get_target_property(core_sources rmq SOURCES)
  file(GLOB_RECURSE send_path CONFIGURE_DEPENDS ../../model/*.c)
  list(FILTER send_path EXCLUDE REGEX "/model/scenario/")
  target_link_libraries(${target} PRIVATE rmq_internal)
  target_sources(${target} PRIVATE ${core_sources} ${send_path})
  # On x86, gcc would zero events and copy frames with `rep` instructions, which are slow to start.
  # The separate memset and memcpy strategies do not reach the code that it takes for cold.
  check_c_compiler_flag(-mstringop-strategy=libcall has_string_strategies)
  add_flags(${target} -fno-plt)
  if(has_string_strategies)
    add_flags(${target} -mstringop-strategy=libcall)
  endif()
endfunction()

# A first build of the program counts which branches training.json takes, and gcc lays out and
# inlines the second by those counts. They are the same on every run, and so is the program.
function(optimise_by_profile target)
  add_program(trainee)
  optimise_as_a_whole(trainee)
  set(early_inlining --param=early-inlining-insns=30) # precedes the counting, so both need it
  set(inlining ${early_inlining} --param=max-inline-insns-auto=150
               --param=max-inline-insns-single=400 --param=inline-unit-growth=200)
  add_flags(trainee -fprofile-generate ${early_inlining})
  add_flags(${target} -fprofile-use -fprofile-partial-training -Wno-missing-profile ${inlining})

  # gcc finds a function's counts by this name, which is otherwise that of its object file.
  set(counts "${CMAKE_CURRENT_BINARY_DIR}/counts")
  get_target_property(sources trainee SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(source "${source}" ABSOLUTE)
    file(RELATIVE_PATH name "${PROJECT_SOURCE_DIR}" "${source}")
    set_source_files_properties("${source}" PROPERTIES COMPILE_OPTIONS "-dumpbase;${counts}/${name}")
  endforeach()

  set(stamp "${CMAKE_CURRENT_BINARY_DIR}/trained.h")
  add_custom_command(OUTPUT "${stamp}"
    COMMAND "${CMAKE_COMMAND}" -DPROGRAM=$<TARGET_FILE:trainee> "-DCOUNTS=${counts}"
            -P "${CMAKE_CURRENT_SOURCE_DIR}/train.cmake"
    COMMAND "${CMAKE_COMMAND}" -E touch "${stamp}"
    DEPENDS trainee train.cmake training.json
    COMMENT "Profiling a training run" VERBATIM)
  add_custom_target(training DEPENDS "${stamp}")
  add_dependencies(${target} training)
  target_compile_options(${target} PRIVATE -include "${stamp}") # so new counts compile it again
endfunction()

add_program(rmqsim)
set_target_properties(rmqsim PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

if(RMQSIM_LTO AND CMAKE_BUILD_TYPE STREQUAL "Release")
  check_ipo_supported(RESULT has_lto)
endif()
if(has_lto)
  optimise_as_a_whole(rmqsim)
  set_target_properties(rmqsim PROPERTIES INTERPROCEDURAL_OPTIMIZATION ON)
  if(RMQSIM_PGO AND CMAKE_C_COMPILER_ID STREQUAL "GNU" AND NOT CMAKE_CROSSCOMPILING
     AND CMAKE_C_COMPILER_VERSION VERSION_GREATER_EQUAL 11)
    optimise_by_profile(rmqsim)
  endif()
endif()
