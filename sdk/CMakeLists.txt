add_library(qroof_sdk INTERFACE)
add_library(qroof::sdk ALIAS qroof_sdk)
target_include_directories(qroof_sdk INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(qroof_sdk INTERFACE cxx_std_20)
target_link_libraries(qroof_sdk INTERFACE Eigen3::Eigen)

include(cmake/qroofAddPlugin.cmake)
add_subdirectory(formats)
add_subdirectory(semidefinite)

# `qroof new` finds its templates beside the engine, in the build tree as in an install tree.
file(GLOB_RECURSE templates CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} templates/*)
foreach(template IN LISTS templates)
  configure_file(${template} ${PROJECT_BINARY_DIR}/lib/qroof/${template} COPYONLY)
endforeach()
