qroof_layer(qroof_analysis qroof_engine counts symmetry inspect threshold support gradient partial)
target_link_libraries(qroof_analysis PRIVATE Boost::headers qroof_semidefinite)
# The time goes to the kernels and the measures, and -O2 takes half as long again to compile.
target_compile_options(qroof_analysis PRIVATE $<$<CONFIG:Release>:-O1>)
