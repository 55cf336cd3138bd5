// A text line by line: titles, tables and arrays in brackets, one after another.
#pragma once

#include <qroof/formats/entries.hpp>
#include <qroof/reader.hpp>
#include <string_view>
#include <vector>

#include "named_arrays.hpp"

namespace qroof::formats {

/// Each array is named after its title, and arrays whose titles differ only in a number make one
/// stack. `text` comes from plain_text. Throws a TextError.
std::vector<NamedArray> read_lines(std::string_view text, EntryParser& entries,
                                   const InputFile& file, Warnings& warnings);

}  // namespace qroof::formats
