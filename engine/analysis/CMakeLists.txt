qroof_layer(qroof_analysis qroof_engine counts symmetry inspect threshold support gradient)
target_link_libraries(qroof_analysis PRIVATE Boost::headers qroof_semidefinite)
