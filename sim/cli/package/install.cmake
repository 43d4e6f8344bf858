# Installs the program, its manual and the example scenarios, and describes the .deb.
add_custom_command(OUTPUT rmqsim.1
  COMMAND sh "${CMAKE_CURRENT_LIST_DIR}/man_page.sh" $<TARGET_FILE:rmqsim>
          "${PROJECT_SOURCE_DIR}/docs/rmqsim.1.in" rmqsim.1
  DEPENDS rmqsim "${CMAKE_CURRENT_LIST_DIR}/man_page.sh" "${PROJECT_SOURCE_DIR}/docs/rmqsim.1.in"
  VERBATIM)
add_custom_target(program ALL DEPENDS rmqsim.1)

install(TARGETS rmqsim)
install(FILES "${PROJECT_BINARY_DIR}/rmqsim.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(DIRECTORY scenarios DESTINATION "${CMAKE_INSTALL_DATADIR}/rmqsim")
install(FILES README.md TYPE DOC)
install(DIRECTORY docs plots TYPE DOC OPTIONAL FILES_MATCHING REGEX "\\.(md|png|svg)$")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The rmqsim developers")
set(CPACK_PACKAGE_DESCRIPTION "Shows what a RocketMQ producer does when brokers die, hang or turn busy.
Includes example scenarios, and the producer core as a C library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libcjson-dev, libuv1-dev, pkg-config, zlib1g-dev")
if(RMQSIM_IS_TOP_LEVEL)
  include(CPack)
endif()
