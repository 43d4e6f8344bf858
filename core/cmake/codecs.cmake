# LZ4 and zstd, as the target rmq_codecs. The program needs both; the core alone takes what it finds.
add_library(rmq_codecs INTERFACE)

# What the installed library links. It names each by its run-time file, so that a user of the core
# needs no development package for either.
set(RMQ_CODEC_LINK_FLAGS "")

function(rmq_add_codec name module)
  if(RMQSIM_PROGRAM)
    pkg_check_modules(RMQ_${name} REQUIRED ${module})
  elseif(RMQSIM_CODECS)
    pkg_check_modules(RMQ_${name} QUIET ${module})
  endif()
  if(NOT RMQ_${name}_FOUND OR NOT (RMQSIM_PROGRAM OR RMQSIM_CODECS))
    message(STATUS "rmq: building without compressType ${name}")
    return()
  endif()
  target_compile_definitions(rmq_codecs INTERFACE RMQ_HAS_${name})
  target_include_directories(rmq_codecs SYSTEM INTERFACE ${RMQ_${name}_INCLUDE_DIRS})
  target_link_libraries(rmq_codecs INTERFACE ${RMQ_${name}_LINK_LIBRARIES})

  set(flags ${RMQ_${name}_LDFLAGS})
  if(EXISTS "${RMQ_${name}_LINK_LIBRARIES}.1")
    list(TRANSFORM flags REPLACE "^-l(.*)" "-l:lib\\1.so.1")
  endif()
  set(RMQ_CODEC_LINK_FLAGS ${RMQ_CODEC_LINK_FLAGS} ${flags} PARENT_SCOPE)
endfunction()

rmq_add_codec(LZ4 liblz4)
rmq_add_codec(ZSTD libzstd)
