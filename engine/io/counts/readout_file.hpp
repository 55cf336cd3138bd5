// Reads a readout calibration, P(read i | prepared j):
//
//   counts.readout = qroof::read_readout("readout.npy");
#pragma once

#include <filesystem>
#include <qroof/file_content.hpp>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof {

class Registry;

/// One matrix, or several: stacked along the first axis or the last, or one below the other. Throws
/// an InputError unless each column is a probability distribution.
std::vector<RealMatrix> readout_in(const Array& array);

/// The file's only array, or else the one named `readout`. Errors name the file.
std::vector<RealMatrix> read_readout(const std::filesystem::path& file,
                                     const Registry* registry = nullptr);

}  // namespace qroof
