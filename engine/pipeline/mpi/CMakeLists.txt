# The only code that links to MPI. The engine loads it when a launcher has started several ranks.
find_package(MPI QUIET COMPONENTS C)
if(NOT MPI_C_FOUND)
  message(STATUS "MPI not found: qroof run will not spread points over ranks")
  return()
endif()

add_library(qroof_mpi MODULE mpi_channel.cpp)
set_target_properties(qroof_mpi PROPERTIES PREFIX "" OUTPUT_NAME mpi CXX_VISIBILITY_PRESET hidden
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/qroof/modules)
target_include_directories(qroof_mpi PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(qroof_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(qroof_mpi PRIVATE MPI::MPI_C)
# MPI leaves threads and exit handlers behind, so it must stay loaded.
target_link_options(qroof_mpi PRIVATE LINKER:-z,nodelete)
add_dependencies(qroof_plugins qroof_mpi)
install(TARGETS qroof_mpi LIBRARY DESTINATION lib/qroof/modules)
