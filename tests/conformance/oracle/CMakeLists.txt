file(GLOB sources CONFIGURE_DEPENDS replay/*.c)
add_executable(oracle-replay ${sources})
target_link_libraries(oracle-replay PRIVATE rmqsim_lib)

file(GLOB answers CONFIGURE_DEPENDS answers/*.gz)
add_test(NAME oracle.recorded_answers COMMAND oracle-replay recorded ${answers})
add_test(NAME oracle.every_switch_matters COMMAND oracle-replay flips ${answers})
