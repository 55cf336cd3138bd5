# find_package(qroof) gives:
#   qroof_add_plugin(NAME SOURCE...)   builds the plugin NAME.so
#   qroof::sdk                         the headers that a plugin is written against
#   qroof::formats                     what the built-in readers share, if fmt and zlib are found
#   qroof::semidefinite                the solver that the built-in provers share
#   qroof::core                        the plugin host and the solver
#   qroof::engine                      the core, with states, files and pipelines
include(CMakeFindDependencyMacro)
find_dependency(Eigen3 3.4 NO_MODULE)

include("${CMAKE_CURRENT_LIST_DIR}/qroofSdk.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/qroofEngine.cmake" OPTIONAL)
include("${CMAKE_CURRENT_LIST_DIR}/qroofAddPlugin.cmake")

find_package(fmt QUIET)
find_package(ZLIB QUIET)
if(TARGET fmt::fmt AND TARGET ZLIB::ZLIB)
  include("${CMAKE_CURRENT_LIST_DIR}/qroofFormats.cmake")
endif()
