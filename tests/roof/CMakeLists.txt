qroof_add_tests(roof)
