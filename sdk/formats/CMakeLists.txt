# Parsing that several built-in readers share, and that engine/io needs too: NumPy's format, zip,
# and numbers in text. It sees no header of the engine, and is not installed.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(qroof_formats STATIC ${sources})
set_target_properties(qroof_formats PROPERTIES
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 VISIBILITY_INLINES_HIDDEN ON)
# An object of its own, which the linker leaves out where `refuse` is defined already.
set_source_files_properties(refusal.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

target_link_libraries(qroof_formats PUBLIC qroof_sdk fmt::fmt PRIVATE Boost::headers ZLIB::ZLIB)
# In sections, so that each reader keeps only what it calls.
target_compile_options(qroof_formats PRIVATE
  $<$<CONFIG:Release>:-O1> -ffunction-sections -fdata-sections -fno-semantic-interposition)
