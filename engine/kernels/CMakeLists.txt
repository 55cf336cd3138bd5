qroof_engine_part(qroof_kernels)
target_compile_options(qroof_kernels PRIVATE ${qroof_hot_code})
