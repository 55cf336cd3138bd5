// One reader for each kind of file. Their InputErrors do not name the file.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "engine/formats/array.hpp"

namespace qroof::formats {

using Variables = std::vector<Variable>;

/// The arrays of an .npz archive, or the one matrix that scipy.sparse.save_npz wrote.
Variables read_npz(std::string bytes);

}  // namespace qroof::formats
