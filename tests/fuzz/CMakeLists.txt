option(QROOF_FUZZ "Build libFuzzer targets for the file readers; needs Clang" OFF)
if(NOT QROOF_FUZZ)
  return()
endif()

# What the readers share and the choice of the state again, instrumented, and without Eigen.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/sdk/formats/*.cpp)
list(FILTER sources EXCLUDE REGEX "/refusal\\.cpp$")
foreach(name annotations complex_parts encoding file_variables indexed_paulis labels layout_choice layouts
        listed_entries reader_proxy refusal state_order tallies unpacking variable_choice)
  file(GLOB source ${PROJECT_SOURCE_DIR}/engine/io/*/${name}.cpp)
  list(APPEND sources ${source})
endforeach()
add_library(qroof_fuzzed OBJECT readers.cpp ${sources}
            ${PROJECT_SOURCE_DIR}/engine/core/base/errors.cpp
            ${PROJECT_SOURCE_DIR}/engine/core/base/fork_barrier.cpp)
set_target_properties(qroof_fuzzed PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(qroof_fuzzed PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(qroof_fuzzed PUBLIC
  FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION _GLIBCXX_ASSERTIONS
  $<TARGET_PROPERTY:qroof_formats,COMPILE_DEFINITIONS>)
target_compile_options(qroof_fuzzed PUBLIC
  -O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
target_link_options(qroof_fuzzed PUBLIC -fsanitize=fuzzer,address,undefined)
target_link_libraries(qroof_fuzzed PUBLIC
  qroof_sdk fmt::fmt nlohmann_json::nlohmann_json PkgConfig::expat z)

# fuzz_NAME is the program, and run_fuzz_NAME runs it for five minutes from the samples.
set(formats ${PROJECT_SOURCE_DIR}/tests/formats)
foreach(name text json matrix_market octave numpy archive spreadsheet)
  set(stem ${PROJECT_SOURCE_DIR}/plugins/readers/${name})
  file(GLOB reader CONFIGURE_DEPENDS ${stem}.cpp ${stem}/*.cpp)
  add_executable(fuzz_${name} ${reader})
  set_target_properties(fuzz_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(fuzz_${name} PRIVATE qroof_fuzzed)
  add_custom_target(run_fuzz_${name} USES_TERMINAL
    COMMAND ${CMAKE_COMMAND} -E make_directory corpus/${name}
    COMMAND fuzz_${name} -max_total_time=300 -max_len=4096 -timeout=10 -malloc_limit_mb=256
            -print_funcs=0
            -dict=${CMAKE_CURRENT_SOURCE_DIR}/words.dict
            corpus/${name} ${formats}/samples ${formats}/field ${CMAKE_CURRENT_SOURCE_DIR}/seeds)
endforeach()

# The parsers of counts again, instrumented. The engine lends them its readers and its kets.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/engine/io/counts/*.cpp)
# refusal.cpp makes the shared parsers throw the engine's error, as they do in the engine.
add_executable(fuzz_counts counts.cpp ${sources}
  ${PROJECT_SOURCE_DIR}/engine/io/readers/raw_content.cpp
  ${PROJECT_SOURCE_DIR}/engine/io/files/refusal.cpp)
set_target_properties(fuzz_counts PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_definitions(fuzz_counts PRIVATE _GLIBCXX_ASSERTIONS)
target_compile_options(fuzz_counts PRIVATE
  -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_link_options(fuzz_counts PRIVATE -fsanitize=fuzzer,address,undefined)
target_link_libraries(fuzz_counts PRIVATE
  qroof_internals qroof_formats fmt::fmt nlohmann_json::nlohmann_json)
add_custom_target(run_fuzz_counts USES_TERMINAL
  COMMAND ${CMAKE_COMMAND} -E make_directory corpus/counts
  COMMAND fuzz_counts -max_total_time=300 -max_len=2048 -timeout=10 -print_funcs=0
          -dict=${CMAKE_CURRENT_SOURCE_DIR}/counts.dict
          corpus/counts ${CMAKE_CURRENT_SOURCE_DIR}/count_seeds)
