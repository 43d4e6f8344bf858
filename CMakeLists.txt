cmake_minimum_required(VERSION 3.16)

file(STRINGS core/include/rmq/version.h version REGEX "^#define RMQ_VERSION_(MAJOR|MINOR|PATCH) ")
string(REGEX MATCHALL "[0-9]+" version "${version}")
list(JOIN version . version)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS core/include/rmq/version.h)
project(rmqsim VERSION ${version} LANGUAGES C
        DESCRIPTION "Simulator and test harness for RocketMQ producer failover")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)

# Inside another project, only the core library is built unless it asks for more.
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" RMQSIM_IS_TOP_LEVEL)
option(RMQSIM_PROGRAM "Build and install the rmqsim program" ${RMQSIM_IS_TOP_LEVEL})
option(RMQSIM_HOST "Build rmq::host, which needs libuv, even without the program" OFF)
option(RMQSIM_CODECS "Without the program, use liblz4 and libzstd where they are found" ON)
option(RMQSIM_TESTS "Build the tests, which need CUnit and Python 3" ${RMQSIM_PROGRAM})
option(RMQSIM_LTO "Optimise a Release build of the program at link time" ON)
option(RMQSIM_PGO "With gcc and RMQSIM_LTO, also optimise it by the profile of a training run" ON)
option(RMQSIM_WERROR "Treat warnings as errors" OFF)
option(RMQSIM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(RMQSIM_FUZZ "Build the libFuzzer targets, which need clang, in place of the tests" OFF)

if(RMQSIM_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()

# Fused multiply-adds would make random draws, and so fingerprints, depend on the compiler.
add_compile_options(
  -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
  -Wno-missing-field-initializers -Werror=implicit-function-declaration -ffp-contract=off
  $<$<BOOL:${RMQSIM_WERROR}>:-Werror>)
if(RMQSIM_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
if(RMQSIM_SANITIZE OR RMQSIM_FUZZ)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

include(GNUInstallDirs)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)

add_subdirectory(core)
if(RMQSIM_PROGRAM)
  add_subdirectory(sim)
  include(sim/cli/package/install.cmake)
elseif(RMQSIM_HOST)
  add_subdirectory(sim/host)
endif()

if(RMQSIM_FUZZ)
  add_subdirectory(tests/fuzz)
elseif(RMQSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
