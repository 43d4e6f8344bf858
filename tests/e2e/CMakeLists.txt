file(GLOB scenarios CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/scenarios"
     "${PROJECT_SOURCE_DIR}/scenarios/*.json" "${PROJECT_SOURCE_DIR}/scenarios/incidents/*.json"
     "${PROJECT_SOURCE_DIR}/scenarios/replicas/*.json"
     "${PROJECT_SOURCE_DIR}/scenarios/application/*.json")
list(FILTER scenarios EXCLUDE REGEX "\\.schema\\.json$")
foreach(file IN LISTS scenarios)
  string(REGEX REPLACE "\\.json$" "" name "${file}")
  add_test(NAME "scenario.${name}" COMMAND rmqsim run "${PROJECT_SOURCE_DIR}/scenarios/${file}")
  set_tests_properties("scenario.${name}" PROPERTIES FAIL_REGULAR_EXPRESSION
                                                     "no expectations;never took effect")
endforeach()

# The real program, with some of its calls diverted through planted_bugs.c.
add_executable(rmqsim_with_bugs planted_bugs.c "${PROJECT_SOURCE_DIR}/sim/cli/main.c")
target_link_libraries(rmqsim_with_bugs PRIVATE rmqsim_lib)
target_link_options(rmqsim_with_bugs PRIVATE
  "LINKER:--wrap=rmq_producer_send,--wrap=rmq_producer_create,--wrap=store_append"
  "LINKER:--wrap=replica_take_role,--wrap=replica_cut,--wrap=sync_set_has"
  "LINKER:--wrap=dledger_quorum_offset"
  "LINKER:--wrap=half_store_trim,--wrap=half_store_free_decided")

add_python_suites(e2e)
