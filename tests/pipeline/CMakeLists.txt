qroof_add_tests(pipeline)

# Tests tagged [system] run whole studies, kill the program, or start it under mpirun.
add_test(NAME pipeline_system COMMAND test_pipeline [system])
set_tests_properties(pipeline_system PROPERTIES LABELS system)
if(TARGET qroof_mpi)
  find_program(QROOF_MPIRUN mpirun)
endif()
if(TARGET qroof_mpi AND QROOF_MPIRUN)
  target_compile_definitions(test_pipeline PRIVATE QROOF_MPIRUN="${QROOF_MPIRUN}")
endif()
