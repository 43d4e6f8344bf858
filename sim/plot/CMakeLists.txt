include(../support/embed.cmake)
file(GLOB assets CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/plots/*.gp" "${PROJECT_SOURCE_DIR}/plots/*.css")
embed_text_files(plot_assets.h ${assets})
