// Writes zip archives, and brings their reader along.
#pragma once

#include <map>
#include <qroof/formats/zip.hpp>
#include <string>

#include "engine/io/files/formats.hpp"

namespace qroof::io {

/// The same entries always give the same bytes.
std::string write_zip(const std::map<std::string, std::string>& entries);

}  // namespace qroof::io
