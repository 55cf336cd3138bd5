// Writes NumPy's .npy format, and brings its reader along.
#pragma once

#include <qroof/formats/npy.hpp>
#include <string>
#include <string_view>

#include "engine/io/files/formats.hpp"

namespace qroof::io {

/// `type` is like "c16"; `data` is row-major, in this machine's byte order.
std::string write_npy(std::string_view type, const Shape& shape, std::string_view data);
std::string write_npy_text(std::string_view text);

}  // namespace qroof::io
