// The limits that are the engine's, beside those of the readers. docs/input-files.md lists them.
#pragma once

#include <cstddef>
#include <qroof/formats/limits.hpp>

#include "engine/io/files/formats.hpp"

namespace qroof::io {

inline constexpr std::size_t max_file_bytes = std::size_t{2} << 30;
inline constexpr std::ptrdiff_t max_stack = 1'000'000;
/// Enough for a sheet of a workbook in a zip archive that was then gzipped.
inline constexpr int max_packing_depth = 3;

}  // namespace qroof::io
