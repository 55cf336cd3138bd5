// Checks a saved result from its decomposition and its certificate, without solving anything:
//
//   const qroof::Verification report = qroof::verify_result("result.npz", qroof::Registry());
#pragma once

#include <filesystem>

#include "engine/core/host/registry.hpp"
#include "engine/core/roof/verify.hpp"

namespace qroof {

/// Throws an InputError if the file is no saved result, or its measure or its prover is not in the
/// registry.
Verification verify_result(const std::filesystem::path& file, const Registry& registry);

}  // namespace qroof
