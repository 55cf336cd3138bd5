qroof_add_tests(kernels)
