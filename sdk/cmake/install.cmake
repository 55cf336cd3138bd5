# The install tree and the CMake package. Every path in them is relative, so the tree may be moved.
#
#   bin/qroof              lib/qroof/plugins   lib/qroof/modules     include/qroof
#   lib/libqroof.so        lib/qroof/provers   lib/qroof/templates   include/qroof/engine
#   lib/libqroof-core.so   lib/qroof/readers   lib/cmake/qroof
#   lib/libqroof-formats.a, lib/libqroof-semidefinite.a
#
# The build tree has the same bin and lib, so one rpath serves both.
include(CMakePackageConfigHelpers)

function(qroof_install_binary target rpath)
  set_target_properties(${target} PROPERTIES
    INSTALL_RPATH ${rpath} INSTALL_RPATH_USE_LINK_PATH ON BUILD_WITH_INSTALL_RPATH ON)
  install(TARGETS ${target} ${ARGN})
endfunction()

# Installs each target below `folder` that is built into lib/qroof/modules.
function(qroof_install_modules folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(output ${target} LIBRARY_OUTPUT_DIRECTORY)
    if(output MATCHES "/lib/qroof/modules$")
      qroof_install_binary(${target} "$ORIGIN/../.." LIBRARY DESTINATION lib/qroof/modules)
    endif()
  endforeach()
  get_directory_property(children DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(child IN LISTS children)
    qroof_install_modules(${child})
  endforeach()
endfunction()

qroof_install_binary(qroof_cli "$ORIGIN/../lib" RUNTIME DESTINATION bin)
qroof_install_binary(qroof_core "$ORIGIN" EXPORT qroofEngine LIBRARY DESTINATION lib)
qroof_install_binary(qroof_engine "$ORIGIN" EXPORT qroofEngine LIBRARY DESTINATION lib)
qroof_install_modules(${PROJECT_SOURCE_DIR}/engine)
qroof_install_modules(${PROJECT_SOURCE_DIR}/sdk)

install(DIRECTORY sdk/include/qroof DESTINATION include)
install(DIRECTORY sdk/templates DESTINATION lib/qroof)

set_target_properties(qroof_sdk PROPERTIES EXPORT_NAME sdk)
set_target_properties(qroof_headers PROPERTIES EXPORT_NAME headers)
set_target_properties(qroof_core PROPERTIES EXPORT_NAME core)
set_target_properties(qroof_engine PROPERTIES EXPORT_NAME engine)
install(TARGETS qroof_sdk qroof_semidefinite EXPORT qroofSdk ARCHIVE DESTINATION lib)
install(TARGETS qroof_formats EXPORT qroofFormats ARCHIVE DESTINATION lib)
install(TARGETS qroof_headers EXPORT qroofEngine)

set(package lib/cmake/qroof)
foreach(targets qroofSdk qroofFormats qroofEngine)
  install(EXPORT ${targets} NAMESPACE qroof:: DESTINATION ${package})
  export(EXPORT ${targets} NAMESPACE qroof:: FILE ${PROJECT_BINARY_DIR}/${package}/${targets}.cmake)
endforeach()
write_basic_package_version_file(${PROJECT_BINARY_DIR}/${package}/qroofConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/${package}/qroofConfigVersion.cmake DESTINATION ${package})
foreach(file qroofConfig.cmake qroofAddPlugin.cmake plugin.map)
  configure_file(sdk/cmake/${file} ${package}/${file} COPYONLY)
  install(FILES sdk/cmake/${file} DESTINATION ${package})
endforeach()
