qroof_layer(qroof_io qroof_engine files readers states counts partial results)
target_link_libraries(qroof_io PRIVATE Boost::headers nlohmann_json::nlohmann_json qroof_formats)
# Reading spends its time inside the readers, and this level builds much faster.
target_compile_options(qroof_io PRIVATE $<$<CONFIG:Release>:-Og> $<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized>)
add_dependencies(qroof_engine qroof_readers)
