// Splits one line of a table into cells, and tells data from prose.
#pragma once

#include <optional>
#include <qroof/formats/array.hpp>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/entries.hpp>
#include <string_view>
#include <vector>

namespace qroof::formats {

/// Where an empty cell or a label interrupts the numbers of a row.
struct RowCut {
  Index position;
  std::string_view label{};
};

struct TextRow {
  std::size_t offset = 0;
  std::string_view text{};
  std::string_view label{};  ///< the words before the numbers
  std::vector<Complex> values{};
  bool is_title = false;
  std::optional<TextError> fault{};  ///< why it is not a sound row of numbers
  /// If the row is faulty only in that it falls into equal blocks, the cuts between them.
  std::vector<RowCut> cuts{};
};

/// Reads up to the end of the line.
TextRow take_row(Cursor& in, EntryParser& entries);

/// Whether the line holds only separators or a rule such as |---|---|.
bool is_empty_row(std::string_view line);

}  // namespace qroof::formats
