add_executable(round_trip round_trip.c)
target_link_libraries(round_trip PRIVATE rmq::host PkgConfig::CJSON)

# The manual's example is cut from the page, so that what people read is what is tested.
set(page "${PROJECT_SOURCE_DIR}/docs/live.md")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${page}")
file(READ "${page}" text)
string(REGEX MATCH "```c\n([^`]*)```" example "${text}")
file(GENERATE OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/example.c" CONTENT "${CMAKE_MATCH_1}")
add_executable(example "${CMAKE_CURRENT_BINARY_DIR}/example.c")
target_link_libraries(example PRIVATE rmq::host)

add_python_suites(net "RMQSIM_NET_PROGRAMS=${CMAKE_CURRENT_BINARY_DIR}" "RMQSIM_SANITIZE=${RMQSIM_SANITIZE}")
