add_executable(resilience-replay replay.c)
target_link_libraries(resilience-replay PRIVATE sim_model_app)

add_test(NAME resilience4j.recorded_answers
         COMMAND resilience-replay "${CMAKE_CURRENT_SOURCE_DIR}/recorded.gz")

# Each of these scripts has one answer that is wrong on purpose.
add_test(NAME resilience4j.wrong_answers_are_noticed
         COMMAND resilience-replay "${CMAKE_CURRENT_SOURCE_DIR}/wrong_answers.txt")
set_tests_properties(resilience4j.wrong_answers_are_noticed PROPERTIES
                     PASS_REGULAR_EXPRESSION "5 scripts .*: 5 scripts differ")
