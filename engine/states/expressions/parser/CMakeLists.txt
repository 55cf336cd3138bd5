# The only code that links to muparser. The engine loads it at the first expression.
find_package(muparser 2.3 REQUIRED)

add_library(qroof_expressions MODULE muparser_terms.cpp)
set_target_properties(qroof_expressions PROPERTIES PREFIX "" OUTPUT_NAME expressions
  CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/qroof/modules)
target_include_directories(qroof_expressions PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(qroof_expressions PRIVATE muparser::muparser)
add_dependencies(qroof_engine qroof_expressions)
install(TARGETS qroof_expressions LIBRARY DESTINATION lib/qroof/modules)
