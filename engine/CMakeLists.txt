find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(Threads REQUIRED)

include(layers.cmake)

# qroof_library(TARGET OUTPUT_NAME) is a shared library that layers are then added to.
function(qroof_library target output)
  set(exports ${PROJECT_SOURCE_DIR}/engine/exports.map)
  add_library(${target} SHARED)
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${output} SOVERSION ${qroof_interface_version} LINK_DEPENDS ${exports})
  target_link_options(${target} PRIVATE
    LINKER:--version-script=${exports} LINKER:-Bsymbolic-functions LINKER:--as-needed)
endfunction()

# What the engine's headers ask of whoever includes them.
add_library(qroof_headers INTERFACE)
target_include_directories(qroof_headers INTERFACE
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include/qroof> $<INSTALL_INTERFACE:include/qroof>)
target_compile_definitions(qroof_headers INTERFACE ${qroof_engine_definitions})
target_link_libraries(qroof_headers INTERFACE qroof_sdk)
include(public_headers.cmake)

qroof_library(qroof_core qroof-core)
add_library(qroof::core ALIAS qroof_core)
target_link_libraries(qroof_core PUBLIC qroof_headers)

qroof_library(qroof_engine qroof)
add_library(qroof::engine ALIAS qroof_engine)
target_link_libraries(qroof_engine PUBLIC qroof_core)

# For the front ends and the tests, which stand above every layer and see internal headers too.
add_library(qroof_internals INTERFACE)
target_include_directories(qroof_internals INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(qroof_internals INTERFACE qroof_engine)

# From the bottom up: each layer sees only those before it.
add_subdirectory(core)
add_subdirectory(states)
add_subdirectory(analysis)
add_subdirectory(io)
add_subdirectory(request)
add_subdirectory(pipeline)
add_subdirectory(authoring)

add_subdirectory(cli)
if(QROOF_PYTHON)
  add_subdirectory(python)
endif()
add_subdirectory(octave)
add_subdirectory(packaging)
