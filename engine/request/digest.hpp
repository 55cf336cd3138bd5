// Fingerprints, by which a stored result is matched to everything that it depends on.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "engine/core/base/types.hpp"

namespace qroof::request {

/// 128 bits of XXH3.
using Digest = std::array<std::uint64_t, 2>;

Digest digest(std::string_view bytes);

/// 32 hexadecimal digits.
std::string hex(const Digest& digest);

std::string matrix_fingerprint(const Matrix& matrix);
std::string file_fingerprint(const std::filesystem::path& file);

/// Of the engine's own binaries, libqroof and libqroof-core: another build may find other values.
const std::string& engine_fingerprint();

}  // namespace qroof::request
