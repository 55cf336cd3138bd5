qroof_engine_part(qroof_roof)
target_compile_options(qroof_roof PRIVATE ${qroof_hot_code})
