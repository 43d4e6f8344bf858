add_executable(throughput throughput.c)
target_compile_definitions(throughput PRIVATE _XOPEN_SOURCE=700)
target_link_libraries(throughput PRIVATE rmq::host)
