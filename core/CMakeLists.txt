include(cmake/codecs.cmake)
include(cmake/expose.cmake)
include(cmake/publish.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
add_library(rmq STATIC ${sources})
add_library(rmq::rmq ALIAS rmq)
target_include_directories(rmq PRIVATE src)
target_link_libraries(rmq PRIVATE PkgConfig::CJSON ZLIB::ZLIB $<BUILD_INTERFACE:rmq_codecs>)
foreach(flag IN LISTS RMQ_CODEC_LINK_FLAGS)
  target_link_libraries(rmq INTERFACE "$<INSTALL_INTERFACE:${flag}>")
endforeach()
rmq_publish(rmq DESCRIPTION "RocketMQ's Java producer as a state machine without I/O"
            REQUIRES "libcjson zlib" LIBS ${RMQ_CODEC_LINK_FLAGS})
rmq_install_cmake_package()

# What the simulator may use beside the public headers: what a client and a server must agree on.
add_library(rmq_wire INTERFACE)
target_link_libraries(rmq_wire INTERFACE rmq PkgConfig::CJSON ZLIB::ZLIB)
expose_folders(rmq_wire INTERFACE src base wire release)

# All of it, for the core's own tests.
add_library(rmq_internal INTERFACE)
target_include_directories(rmq_internal INTERFACE src)
target_link_libraries(rmq_internal INTERFACE rmq_wire rmq_codecs)
