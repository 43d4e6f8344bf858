# What makes a library usable from outside: headers, a pkg-config file and a CMake package.
include(CMakePackageConfigHelpers)

# The calling folder's include/ holds the public headers.
function(rmq_publish library)
  cmake_parse_arguments(PC "" "DESCRIPTION;REQUIRES" "LIBS" ${ARGN})
  list(JOIN PC_LIBS " " PC_LIBS)
  target_include_directories(${library} PUBLIC
    "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
  # It may end up in a shared library. Hidden symbols keep that from costing speed.
  set_target_properties(${library} PROPERTIES
    POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)

  install(TARGETS ${library} EXPORT ${library})
  install(DIRECTORY include/ TYPE INCLUDE)
  install(EXPORT ${library} NAMESPACE rmq:: FILE ${library}-targets.cmake
          DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/rmq")

  # Paths are relative to the file, so that the prefix can still change at install time.
  file(RELATIVE_PATH PC_INCLUDEDIR "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
  configure_file("${PROJECT_SOURCE_DIR}/core/cmake/library.pc.in" ${library}.pc @ONLY)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${library}.pc"
          DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

function(rmq_install_cmake_package)
  write_basic_package_version_file(rmq-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES cmake/rmq-config.cmake "${CMAKE_CURRENT_BINARY_DIR}/rmq-config-version.cmake"
          DESTINATION "${CMAKE_INSTALL_LIBDIR}/cmake/rmq")
endfunction()
