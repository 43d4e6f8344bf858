# The producer core on real sockets. It needs nothing else of the simulator.
pkg_check_modules(LIBUV REQUIRED IMPORTED_TARGET GLOBAL libuv>=1.33)

add_library(rmq_host STATIC src/client.c src/client_listener.c src/client_send.c
            src/hosted_runtime.c src/reactor.c src/tcp.c)
add_library(rmq::host ALIAS rmq_host)
target_include_directories(rmq_host PRIVATE src)
target_compile_definitions(rmq_host PRIVATE _XOPEN_SOURCE=700)
target_link_libraries(rmq_host PUBLIC rmq PRIVATE $<BUILD_INTERFACE:rmq_wire> PkgConfig::LIBUV)
set_target_properties(rmq_host PROPERTIES EXPORT_NAME host)
rmq_publish(rmq_host DESCRIPTION "A RocketMQ producer on real sockets" REQUIRES "rmq libuv")

# For this project's own code: `live` and `serve` share the sockets and the clock.
add_library(rmq_host_internal INTERFACE)
target_include_directories(rmq_host_internal INTERFACE src)
target_link_libraries(rmq_host_internal INTERFACE rmq_host rmq_wire PkgConfig::LIBUV)
