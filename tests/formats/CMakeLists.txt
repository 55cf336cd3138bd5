qroof_add_plugin(faulty_reader faulty_reader.cpp)
target_compile_options(faulty_reader PRIVATE -O0)
set_target_properties(faulty_reader PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

qroof_add_tests(formats)
add_dependencies(test_formats faulty_reader)
target_compile_definitions(test_formats PRIVATE QROOF_FAULTY_READER="$<TARGET_FILE:faulty_reader>")
target_link_libraries(test_formats PRIVATE PkgConfig::matio)
