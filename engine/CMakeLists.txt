find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(Threads REQUIRED)

# What the engine's headers ask of whoever includes them.
add_library(qroof_headers INTERFACE)
target_include_directories(qroof_headers INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<INSTALL_INTERFACE:include/qroof>)
target_compile_definitions(qroof_headers INTERFACE EIGEN_MAX_ALIGN_BYTES=64)
target_link_libraries(qroof_headers INTERFACE qroof_sdk)

add_library(qroof_engine SHARED)
add_library(qroof::engine ALIAS qroof_engine)
set_target_properties(qroof_engine PROPERTIES OUTPUT_NAME qroof SOVERSION ${PROJECT_VERSION_MAJOR}
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_libraries(qroof_engine PUBLIC qroof_headers)
target_link_options(qroof_engine PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:-Bsymbolic-functions)

# qroof_engine_part(NAME) makes the sources of the calling folder a part of the engine. They are
# compiled as one unit, since parsing Eigen costs more than most of them do.
function(qroof_engine_part name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(${name} OBJECT ${sources})
  set_target_properties(${name} PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 VISIBILITY_INLINES_HIDDEN ON)
  target_link_libraries(${name} PRIVATE qroof_headers qroof_tuning fmt::fmt Threads::Threads)
  target_link_libraries(qroof_engine PRIVATE ${name})
endfunction()

add_subdirectory(kernels)
add_subdirectory(host)
add_subdirectory(states)
add_subdirectory(roof)
add_subdirectory(formats)
add_subdirectory(pipeline)
add_subdirectory(authoring)
add_subdirectory(cli)
if(QROOF_PYTHON)
  add_subdirectory(python)
endif()
add_subdirectory(packaging)
