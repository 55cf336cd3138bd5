qroof_layer(qroof_analysis qroof_engine counts symmetry inspect threshold support gradient partial)
target_link_libraries(qroof_analysis PRIVATE Boost::headers qroof_semidefinite)
