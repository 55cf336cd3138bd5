cmake_minimum_required(VERSION 3.25)
project(qroof VERSION 0.3.0 LANGUAGES C CXX
        DESCRIPTION "Convex-roof entanglement measures of mixed quantum states")
# The N of libqroof.so.N. It rises whenever a program that was linked to a release would misread
# today's libraries; `./dev interface` records what it stands for.
set(qroof_interface_version 3)

option(QROOF_NATIVE "Build for this machine only; OFF gives a binary for distribution" ON)
option(QROOF_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(QROOF_PYTHON "Build the Python module" OFF)
option(QROOF_WERROR "Treat warnings as errors" OFF)
set(QROOF_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

# The build tree has the layout of an install tree, so the engine finds its plugins in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)

add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${QROOF_WERROR}>:-Werror>)
# GCC otherwise spends a twentieth of its time collecting garbage, from 128 MB on.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=600000>)
if(QROOF_SANITIZE)
  add_compile_options(-fsanitize=${QROOF_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${QROOF_SANITIZE})
  # These add code to every use of a pointer, to find what the address sanitizer stops at too.
  if(QROOF_SANITIZE MATCHES "address")
    add_compile_options(-fno-sanitize=null,object-size,pointer-overflow)
  endif()
endif()

# The build type Sanitize keeps assertions, and optimises only what would be too slow to test.
set(qroof_hot_code $<$<CONFIG:Sanitize>:-O1>)

# Flags for the code that a solve spends its time in.
add_library(qroof_tuning INTERFACE)
target_compile_definitions(qroof_tuning INTERFACE EIGEN_MAX_ALIGN_BYTES=64)
target_compile_options(qroof_tuning INTERFACE -fno-math-errno -ffp-contract=fast
                       $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range -Wno-psabi>)
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native QROOF_HAS_MARCH_NATIVE)
if(QROOF_NATIVE AND QROOF_HAS_MARCH_NATIVE)
  # GCC 12 warns falsely inside its own AVX-512 headers.
  target_compile_options(qroof_tuning INTERFACE -march=native -DQROOF_FOR_THIS_MACHINE
                         $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endif()

find_package(Eigen3 3.4 REQUIRED NO_MODULE)

add_subdirectory(sdk)
add_subdirectory(plugins)
add_subdirectory(engine)
include(sdk/cmake/install.cmake)
if(QROOF_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
