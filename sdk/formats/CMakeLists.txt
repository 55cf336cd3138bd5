# qroof::formats: what the built-in readers share with each other, with engine/io and with a user's
# reader. It sees no header of the engine.
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
# Its own CMake package asks for programs that Debian installs apart.
find_package(PkgConfig REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip>=1.7)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(qroof_formats STATIC ${sources})
add_library(qroof::formats ALIAS qroof_formats)
set_target_properties(qroof_formats PROPERTIES OUTPUT_NAME qroof-formats EXPORT_NAME formats
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 VISIBILITY_INLINES_HIDDEN ON)
# An object of its own, which the linker leaves out where `refuse` is defined already.
set_source_files_properties(refusal.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

target_link_libraries(qroof_formats PUBLIC qroof_sdk fmt::fmt
  PRIVATE ZLIB::ZLIB ${CMAKE_DL_LIBS})
# In sections, so that each reader keeps only what it calls.
target_compile_options(qroof_formats PRIVATE
  $<$<CONFIG:Release>:-O1> -ffunction-sections -fdata-sections -fno-semantic-interposition)

# zip.cpp loads libzip at its first use, through this empty module. The tools that make a wheel or a
# Debian package learn from it that libzip is needed.
file(CONFIGURE OUTPUT zip_module.c CONTENT "typedef int nothing;\n")
add_library(qroof_zip MODULE ${CMAKE_CURRENT_BINARY_DIR}/zip_module.c)
set_target_properties(qroof_zip PROPERTIES
  PREFIX "" OUTPUT_NAME zip LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/qroof/modules)
target_link_options(qroof_zip PRIVATE LINKER:--no-as-needed)
target_link_libraries(qroof_zip PRIVATE PkgConfig::libzip)

file(REAL_PATH ${pkgcfg_lib_libzip_zip} libzip_file)
string(REGEX MATCH "libzip\\.so\\.[0-9]+" libzip_file ${libzip_file})
target_compile_definitions(qroof_formats PRIVATE
  QROOF_CORE_FILE="libqroof-core.so.${qroof_interface_version}" QROOF_LIBZIP_FILE="${libzip_file}")
target_include_directories(qroof_formats SYSTEM PRIVATE ${Boost_INCLUDE_DIRS} ${libzip_INCLUDE_DIRS})
