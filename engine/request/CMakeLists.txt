find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

# The tables of families and steps only read keys, and so build here, at the faster level.
qroof_layer(qroof_request qroof_engine ../states/described ../states/expressions)
# The time of a request is spent in the solver. GCC 12 warns falsely inside its AVX-512 headers.
target_compile_options(qroof_request PRIVATE
  $<$<CONFIG:Release>:-Og> $<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized>)
target_include_directories(qroof_request SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
target_link_libraries(qroof_request PRIVATE ${CMAKE_DL_LIBS})
