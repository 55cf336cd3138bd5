add_custom_target(qroof_plugins)

# qroof_builtin_plugin(NAME FOLDER SOURCE...) builds and installs lib/qroof/FOLDER/NAME.so.
function(qroof_builtin_plugin name folder)
  qroof_add_plugin(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/qroof/${folder} DEFINE_SYMBOL "")
  add_dependencies(qroof_plugins ${name})
  install(TARGETS ${name} LIBRARY DESTINATION lib/qroof/${folder})
endfunction()

# The bounds that several measures share, compiled once. Each plugin keeps only what it calls.
file(GLOB sources CONFIGURE_DEPENDS measures/bounds/*.cpp)
add_library(qroof_bounds STATIC ${sources})
set_target_properties(qroof_bounds PROPERTIES
  UNITY_BUILD ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
target_compile_options(qroof_bounds PRIVATE -ffunction-sections ${qroof_hot_code})
target_link_libraries(qroof_bounds PRIVATE qroof_sdk qroof_tuning)
target_link_options(qroof_bounds INTERFACE LINKER:--gc-sections)

# One source file gives one shared object of the same name.
file(GLOB sources CONFIGURE_DEPENDS measures/*.cpp optimizers/*.cpp provers/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  string(REPLACE "_" "-" name ${name})
  if(source MATCHES "/provers/[^/]*$")
    qroof_builtin_plugin(${name} provers ${source})
    target_link_libraries(${name} PRIVATE qroof_semidefinite)
  else()
    qroof_builtin_plugin(${name} plugins ${source})
  endif()
  target_link_libraries(${name} PRIVATE qroof_tuning)
  if(source MATCHES "/measures/[^/]*$")
    target_link_libraries(${name} PRIVATE qroof_bounds)
  endif()
  target_compile_options(${name} PRIVATE ${qroof_hot_code})
  if(first)
    target_precompile_headers(${name} REUSE_FROM ${first})
  else()
    set(first ${name})
    target_precompile_headers(${name} PRIVATE <qroof/plugin.hpp> <qroof/facts.hpp>
                              <qroof/lanes.hpp> <qroof/prover_plugin.hpp> <atomic> <map> <mutex>)
  endif()
endforeach()

add_subdirectory(readers)
