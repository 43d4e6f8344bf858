pkg_check_modules(CUNIT REQUIRED IMPORTED_TARGET cunit)

file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(unit_support STATIC ${support})
target_include_directories(unit_support PUBLIC support)
target_link_libraries(unit_support PRIVATE PkgConfig::CUNIT)

# Builds FOLDER into one program. Each file directly in it is a CTest test; subfolders hold helpers.
function(add_unit_tests folder library)
  file(GLOB suites CONFIGURE_DEPENDS ${folder}/*.c)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
  if(NOT suites)
    return()
  endif()
  add_executable(unit_${folder} ${sources})
  target_link_libraries(unit_${folder} PRIVATE unit_support ${library})
  foreach(file IN LISTS suites)
    get_filename_component(suite "${file}" NAME_WE)
    add_test(NAME unit.${folder}.${suite} COMMAND unit_${folder} ${suite}
             WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
    set_tests_properties(unit.${folder}.${suite} PROPERTIES TIMEOUT 120)
  endforeach()
endfunction()

add_unit_tests(core rmq_internal)
add_unit_tests(sim rmqsim_lib)
