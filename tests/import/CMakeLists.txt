file(GLOB suites CONFIGURE_DEPENDS test_*.py)
foreach(suite IN LISTS suites)
  get_filename_component(module "${suite}" NAME_WE)
  string(REPLACE "test_" "import." name "${module}")
  add_test(NAME "${name}" COMMAND "${Python3_EXECUTABLE}" -B -m unittest "${module}"
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties("${name}" PROPERTIES ENVIRONMENT "RMQSIM=$<TARGET_FILE:rmqsim>")
endforeach()

# The guide runs `tune` with its full budget.
set_tests_properties(import.guide PROPERTIES LABELS slow)
