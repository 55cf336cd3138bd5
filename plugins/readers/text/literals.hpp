// An array in brackets, as a program prints or takes it:
//
//   [1 0; 0 1] / 2      np.array([[1, 0], [0, 0]], dtype=complex)      {{1/2, 0}, {0, 1/2}}
#pragma once

#include <optional>
#include <qroof/formats/array.hpp>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/entries.hpp>
#include <qroof/reader.hpp>

namespace qroof::formats {

/// Reads up to the end of the statement. Gives nothing, and leaves the cursor alone, if no array
/// starts there; throws a TextError if one starts but is not understood.
std::optional<Array> take_literal(Cursor& in, EntryParser& entries, const InputFile& file,
                                  Warnings& warnings);

TextError ragged_row(std::size_t offset, Index entries, Index expected);

}  // namespace qroof::formats
