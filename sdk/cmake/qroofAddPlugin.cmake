# qroof_add_plugin(NAME SOURCE...) builds NAME.so, which exports nothing but its entry symbol.
# It is optimised unless the project chooses a build type.
function(qroof_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE qroof::sdk)
  set_target_properties(${name} PROPERTIES
    PREFIX "" CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_compile_options(${name} PRIVATE "$<$<CONFIG:>:-O2>" -fno-math-errno)
  target_compile_definitions(${name} PRIVATE "$<$<CONFIG:>:NDEBUG>")
  target_link_options(${name} PRIVATE
    "SHELL:-Xlinker \"--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/plugin.map\"")
endfunction()
