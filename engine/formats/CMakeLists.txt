find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(minizip REQUIRED IMPORTED_TARGET GLOBAL minizip)

qroof_engine_part(qroof_formats)
target_link_libraries(qroof_formats PRIVATE
  Boost::headers nlohmann_json::nlohmann_json PkgConfig::minizip ZLIB::ZLIB)
# Reading spends its time inside libraries, and this level builds much faster.
target_compile_options(qroof_formats PRIVATE $<$<CONFIG:Release>:-O1>)
