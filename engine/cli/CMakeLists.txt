find_package(CLI11 2.1 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(qroof_cli ${sources})
set_target_properties(qroof_cli PROPERTIES OUTPUT_NAME qroof UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# CLI11 is slow to optimise, but with no optimisation at all it adds 3 ms to every start.
target_compile_options(qroof_cli PRIVATE $<$<CONFIG:Release>:-Og>)
target_link_libraries(qroof_cli PRIVATE qroof_internals CLI11::CLI11 fmt::fmt)
add_dependencies(qroof_cli qroof_plugins)
