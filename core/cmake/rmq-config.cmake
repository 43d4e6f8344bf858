# find_package(rmq) gives rmq::rmq. With COMPONENTS host it gives rmq::host too, and needs libuv.
include(CMakeFindDependencyMacro)
find_dependency(ZLIB)
find_dependency(PkgConfig)

macro(_rmq_load library prefix module)
  pkg_check_modules(${prefix} QUIET IMPORTED_TARGET ${module})
  if(NOT ${prefix}_FOUND)
    set(rmq_FOUND FALSE)
    set(rmq_NOT_FOUND_MESSAGE "${library} needs ${module}, which pkg-config does not find")
    return()
  endif()
  include("${CMAKE_CURRENT_LIST_DIR}/${library}-targets.cmake")
endmacro()

_rmq_load(rmq CJSON libcjson)
if(host IN_LIST rmq_FIND_COMPONENTS)
  _rmq_load(rmq_host LIBUV libuv)
endif()
