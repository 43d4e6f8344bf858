# Writes generated/HEADER with a row {"file name", bytes} for each file, for a C array's initialiser.
function(embed_text_files header)
  set(rows "")
  foreach(path IN LISTS ARGN)
    get_filename_component(name "${path}" NAME)
    file(READ "${path}" bytes HEX)
    string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
    string(APPEND rows "{\"${name}\", (const char[]){${bytes}0}},\n")
  endforeach()
  set(target "${PROJECT_BINARY_DIR}/sim/generated/${header}")
  file(WRITE "${target}.new" "${rows}")
  configure_file("${target}.new" "${target}" COPYONLY) # keeps the time stamp if nothing changed
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
endfunction()
