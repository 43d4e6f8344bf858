foreach(program send_files throughput)
  add_executable(${program} ${program}.c)
  target_compile_definitions(${program} PRIVATE _XOPEN_SOURCE=700)
  target_link_libraries(${program} PRIVATE rmq::host)
endforeach()

add_test(NAME conformance.cluster.recorded_runs
         COMMAND "${Python3_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/test_recorded_runs.py"
                 $<TARGET_FILE:rmqsim>)
set_tests_properties(conformance.cluster.recorded_runs PROPERTIES TIMEOUT 600 LABELS slow)
