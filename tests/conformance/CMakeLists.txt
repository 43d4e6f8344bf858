# Each comparison with real RocketMQ is a folder. Its CMakeLists.txt holds what needs no Java.
file(GLOB comparisons CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(comparison IN LISTS comparisons)
  get_filename_component(folder "${comparison}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()
