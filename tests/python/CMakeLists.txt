if(QROOF_PYTHON)
  get_target_property(python qroof_python QROOF_INTERPRETER)
  add_test(NAME python COMMAND ${python} -m pytest tests/python
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(python PROPERTIES
    LABELS system ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()
