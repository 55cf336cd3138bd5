qroof_add_tests(formats)
target_link_libraries(test_formats PRIVATE PkgConfig::matio)
