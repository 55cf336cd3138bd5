find_path(SPECTRA_INCLUDE_DIR Spectra/SymEigsSolver.h REQUIRED)

qroof_layer(qroof_states qroof_engine)
target_include_directories(qroof_states SYSTEM PRIVATE ${SPECTRA_INCLUDE_DIR})
target_link_libraries(qroof_states PRIVATE Boost::headers)
add_subdirectory(expressions/parser)
