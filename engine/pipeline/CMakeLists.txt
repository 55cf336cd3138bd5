option(QROOF_MPI "Build the module that spreads a pipeline over MPI ranks, if MPI is found" ON)

find_package(yaml-cpp 0.7 REQUIRED)

qroof_layer(qroof_pipeline qroof_engine plan find report)
# The time of a run is spent in the solver. GCC 12 warns falsely inside its AVX-512 headers.
target_compile_options(qroof_pipeline PRIVATE $<$<CONFIG:Release>:-Og> $<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized>)
target_compile_definitions(qroof_pipeline PRIVATE BOOST_DLL_USE_STD_FS)
target_link_libraries(qroof_pipeline PRIVATE
  $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>
  Boost::headers ${CMAKE_DL_LIBS})

if(QROOF_MPI)
  add_subdirectory(mpi)
endif()
