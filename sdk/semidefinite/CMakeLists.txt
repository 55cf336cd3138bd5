# qroof::semidefinite: the solver that the provers share with each other and with the thresholds.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(qroof_semidefinite STATIC ${sources})
add_library(qroof::semidefinite ALIAS qroof_semidefinite)
set_target_properties(qroof_semidefinite PROPERTIES OUTPUT_NAME qroof-semidefinite
  EXPORT_NAME semidefinite UNITY_BUILD ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
# Eigen objects pass to and from it, and Eigen's allocator changes with -march unless it is pinned.
target_compile_definitions(qroof_semidefinite PUBLIC EIGEN_MAX_ALIGN_BYTES=64)
target_compile_options(qroof_semidefinite PRIVATE -ffunction-sections ${qroof_hot_code}
  $<TARGET_PROPERTY:qroof_tuning,INTERFACE_COMPILE_OPTIONS>)
target_link_libraries(qroof_semidefinite PUBLIC qroof_sdk)
