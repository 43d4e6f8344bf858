file(GLOB studies CONFIGURE_DEPENDS */*.c)
target_sources(rmqsim_lib PRIVATE ${studies})

pkg_check_modules(NLOPT REQUIRED IMPORTED_TARGET GLOBAL nlopt)
target_link_libraries(rmqsim_lib PUBLIC PkgConfig::NLOPT)
