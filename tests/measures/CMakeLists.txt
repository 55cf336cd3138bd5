qroof_add_tests(measures)
