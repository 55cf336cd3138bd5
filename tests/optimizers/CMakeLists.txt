qroof_add_tests(optimizers)
