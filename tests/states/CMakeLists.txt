qroof_add_tests(states)
