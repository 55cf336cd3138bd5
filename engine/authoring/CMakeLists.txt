qroof_engine_part(qroof_authoring)
# A check spends its time in the plugin, and this level builds much faster.
target_compile_options(qroof_authoring PRIVATE $<$<CONFIG:Release>:-O1>)
