qroof_engine_part(qroof_host)
target_link_libraries(qroof_host PRIVATE Boost::headers ${CMAKE_DL_LIBS})
target_compile_definitions(qroof_host PRIVATE
  BOOST_DLL_USE_STD_FS QROOF_VERSION="${PROJECT_VERSION}")
