qroof_add_tests(authoring)
add_dependencies(test_authoring qroof_test_plugins)
target_compile_definitions(test_authoring PRIVATE CMAKE_PROGRAM="${CMAKE_COMMAND}")

# These install qroof and run compilers. Their tag hides them from the plain run.
add_test(NAME authoring_system COMMAND test_authoring [system])
set_tests_properties(authoring_system PROPERTIES LABELS system)
