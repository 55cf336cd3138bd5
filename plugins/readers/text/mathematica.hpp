// What only Mathematica writes.
#pragma once

#include <optional>
#include <qroof/file_content.hpp>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/entries.hpp>
#include <string>
#include <string_view>

namespace qroof::formats {

/// Whether a line in a list ends with a lone backslash, which may cut even a number in two.
bool has_continued_lines(std::string_view text);
/// Moves each such line end behind the next comma, so that later lines keep their numbers.
std::string join_continued_lines(std::string_view text);

/// SparseArray[{{1, 1} -> 1/2, …}, {4, 4}], or its InputForm, SparseArray[Automatic, …]. Gives
/// nothing if none starts at the cursor; throws a TextError if it is not understood.
std::optional<Array> take_sparse_array(Cursor& in, EntryParser& entries);

}  // namespace qroof::formats
