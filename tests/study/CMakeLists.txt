file(GLOB suites CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS suites)
  string(REGEX REPLACE "^.*/test_(.*)\\.py$" "\\1" name "${file}")
  add_test(NAME study.${name} COMMAND "${Python3_EXECUTABLE}" -B "${file}")
  set_tests_properties(study.${name} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e;RMQSIM=$<TARGET_FILE:rmqsim>;RMQSIM_WITH_BUGS=$<TARGET_FILE:rmqsim_with_bugs>")
endforeach()
