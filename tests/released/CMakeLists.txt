# A folder named after a release holds copies of its SDK, manual and output, and must never change.
# In study/, the one change to what the release wrote is that `directory` is relative.
# To freeze a release, add its folder, with the N of its libqroof.so.N in interface-version.txt.
if(QROOF_PYTHON)
  get_target_property(python qroof_python QROOF_INTERPRETER)
  add_test(NAME released COMMAND ${python} -m pytest tests/released
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(released PROPERTIES
    LABELS system ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()
