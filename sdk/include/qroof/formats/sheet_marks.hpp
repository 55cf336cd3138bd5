// What the spreadsheet reader writes into a cell that has no value.
#pragma once

#include <string_view>

namespace qroof::formats {

inline constexpr std::string_view error_mark = "#N/A";
inline constexpr std::string_view uncalculated_mark = "#N/A-formula!";

/// The end of a message that quotes a cell.
inline std::string_view advice_on_cell(std::string_view text) {
  if (text.find(uncalculated_mark) == std::string_view::npos) return "";
  return "; its formula was never calculated, so open the file in a spreadsheet program, "
         "recalculate it and save it";
}

}  // namespace qroof::formats
