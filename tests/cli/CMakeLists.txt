qroof_add_tests(cli)
