qroof_add_tests(threshold)
