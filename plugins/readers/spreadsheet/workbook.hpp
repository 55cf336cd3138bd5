// Sheets as text, so that the text reader's rules for titles, labels and numbers serve them too.
#pragma once

#include <cstddef>
#include <qroof/file_content.hpp>
#include <qroof/formats/zip.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace qroof::formats {

/// Its methods throw a ReadError past the limits, which hold for all sheets together.
class Workbook {
 public:
  void start_sheet(std::string_view name);
  /// Rows and columns count from 0, and cells must come in reading order.
  void put(Index row, Index column, std::string_view cell);
  /// Those that are not empty.
  std::vector<InnerFile> sheets() &&;

 private:
  std::vector<InnerFile> sheets_;
  Index row_ = 0;
  Index column_ = -1;
  Index cells_ = 0;
  std::size_t bytes_ = 0;
};

/// Stands for a formula whose value was not saved.
inline constexpr std::string_view missing_value = "#N/A";

/// A number in an attribute, or `otherwise` if it is empty. Throws a ReadError if it is no count.
Index count_in(std::string_view text, Index otherwise);

Workbook read_xlsx(ZipReader& archive);
Workbook read_ods(ZipReader& archive);

}  // namespace qroof::formats
