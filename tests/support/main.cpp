#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
#include <qroof/host.hpp>

#include "engine/kernels/kernels.hpp"

// Lets tests call the SDK's linear algebra, as a plugin can.
[[maybe_unused]] const qroof_host* const test_host = qroof::detail::host_table = &qroof::kernels();
