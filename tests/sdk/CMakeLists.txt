qroof_add_tests(sdk)

# The tutorial's first measure, taken from the page itself and built with no -march flag.
set(page ${PROJECT_SOURCE_DIR}/docs/writing-plugins.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
file(READ ${page} text)
string(REGEX MATCH "```cpp\n([^`]*)```" block "${text}")
file(GENERATE OUTPUT my-tangle.cpp CONTENT "${CMAKE_MATCH_1}")
qroof_add_plugin(my-tangle ${CMAKE_CURRENT_BINARY_DIR}/my-tangle.cpp)
set_target_properties(my-tangle PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/plugins)
add_dependencies(test_sdk my-tangle)
add_dependencies(bench_value_only my-tangle)
