// Sheets as text, so that the text reader's rules for titles, labels and numbers serve them too.
#pragma once

#include <cstddef>
#include <qroof/file_content.hpp>
#include <qroof/formats/sheet_marks.hpp>
#include <qroof/formats/zip.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace qroof::formats {

/// Its methods throw a ReadError past the limits, which hold for all sheets together.
class Workbook {
 public:
  void start_sheet(std::string_view name, bool is_hidden);
  /// Of the sheet that was started last, before its cells. `end` is the first that is not hidden.
  void hide_columns(Index first, Index end);
  /// Rows and columns count from 0, and cells must come in reading order.
  void put(Index row, Index column, std::string_view cell, bool is_in_hidden_row);
  /// Those that are not empty.
  std::vector<InnerFile> sheets() &&;

 private:
  struct Cell {
    Index row;
    Index column;
    std::size_t end;  ///< of its text in `texts_`
  };

  void finish_sheet();
  void count_bytes(std::size_t bytes);

  std::vector<InnerFile> sheets_;
  std::vector<Cell> cells_;  ///< of the last sheet, as are the next two
  std::string texts_;
  std::vector<std::pair<Index, Index>> hidden_columns_;
  Index all_cells_ = 0;
  Index all_rows_ = 0;
  std::size_t bytes_ = 0;
};

/// A number in an attribute, or `otherwise` if it is empty. Throws a ReadError if it is no count.
Index count_in(std::string_view text, Index otherwise);

Workbook read_xlsx(ZipReader& archive);
Workbook read_ods(ZipReader& archive);

}  // namespace qroof::formats
