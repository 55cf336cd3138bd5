qroof_add_tests(partial)
