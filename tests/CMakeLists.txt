find_package(Catch2 2.13 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

# The time of a test is spent in the engine, and unoptimised test code builds three times faster.
add_library(qroof_test_support STATIC support/main.cpp support/numerics.cpp support/process.cpp)
target_compile_options(qroof_test_support PUBLIC -O0)
if(QROOF_SANITIZE)
  set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=all)
  target_compile_definitions(qroof_test_support PUBLIC QROOF_SANITIZED)
endif()
target_include_directories(qroof_test_support BEFORE PUBLIC support/include)
target_link_libraries(qroof_test_support PUBLIC
  qroof_internals Catch2::Catch2 fmt::fmt nlohmann_json::nlohmann_json)
target_compile_definitions(qroof_test_support PUBLIC
  QROOF_SOURCE_DIR="${PROJECT_SOURCE_DIR}" QROOF_BINARY_DIR="${PROJECT_BINARY_DIR}")

# qroof_add_tests(NAME) builds the calling folder's *_test.cpp, as one unit, into test_NAME.
function(qroof_add_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
  add_executable(test_${name} ${sources})
  set_target_properties(test_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  target_link_libraries(test_${name} PRIVATE qroof_test_support)
  add_dependencies(test_${name} qroof_cli)
  add_test(NAME ${name} COMMAND test_${name})
  set_tests_properties(${name} PROPERTIES LABELS unit)
endfunction()

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder IN LISTS folders)
  cmake_path(GET folder PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
