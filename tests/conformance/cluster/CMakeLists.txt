add_executable(throughput throughput.c)
target_compile_definitions(throughput PRIVATE _XOPEN_SOURCE=700)
target_link_libraries(throughput PRIVATE rmq::host)

add_test(NAME conformance.cluster.recorded_runs
         COMMAND "${Python3_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/test_recorded_runs.py"
                 $<TARGET_FILE:rmqsim>)
set_tests_properties(conformance.cluster.recorded_runs PROPERTIES TIMEOUT 600 LABELS slow)
