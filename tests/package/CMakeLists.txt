# `run` builds these from outside. Here they are only compiled, for the warnings and clang-tidy.
add_library(package_consumer OBJECT consumer/compress_types.c consumer/own_host.c
            consumer/real_sockets.c)
target_link_libraries(package_consumer PRIVATE rmq::host)

add_executable(payments payments.c)
target_link_libraries(payments PRIVATE rmq::host)

add_python_suites(package "RMQSIM_BUILD=${PROJECT_BINARY_DIR}"
                  "RMQSIM_SANITIZE=$<BOOL:${RMQSIM_SANITIZE}>")
