# Runs PROGRAM, which writes how often it took each branch into the folder COUNTS.
file(REMOVE_RECURSE "${COUNTS}")
execute_process(COMMAND "${PROGRAM}" run "${CMAKE_CURRENT_LIST_DIR}/training.json" --json
                OUTPUT_QUIET RESULT_VARIABLE status TIMEOUT 120)
if(NOT status EQUAL 0) # the program is still built, so that the bug can be looked for
  message(WARNING "The training run failed (${status}), so rmqsim may be slower than it could be")
endif()
