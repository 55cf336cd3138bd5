qroof_layer(qroof_states qroof_engine)
target_link_libraries(qroof_states PRIVATE Boost::headers)
add_subdirectory(expressions/parser)
