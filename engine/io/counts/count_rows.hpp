// The rows of a text or a spreadsheet, before any is known as a header or as data.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/counts/count_literal.hpp"
#include "engine/io/readers/raw_content.hpp"

namespace qroof::count_formats {

struct SheetRow {
  std::string place;
  Words cells;
  bool is_comment = false;
  bool follows_gap = false;
};

/// Without blank rows, empty cells at their ends, and the marks of comments. `row_name` is what a
/// message calls a row.
std::vector<SheetRow> filled_rows(const io::Sheet& sheet, std::string_view row_name);

/// A list of rows under their header, or the "columns", "index" and "data" of pandas. Empty for
/// anything else.
std::vector<SheetRow> rows_of_literal(const Literal& literal);

using SheetRows = std::vector<SheetRow>;

SheetRows columns_as_rows(const SheetRows& rows);

/// Puts each label before its row of numbers, or before its run of them in a single column.
void insert_settings(SheetRows& rows, const Words& settings);

template <class Test>
bool any_cell(const Words& cells, Test test) {
  return std::any_of(cells.begin(), cells.end(), test);
}

/// A dict or a list of counts.
bool is_nested_cell(const std::string& cell);
/// That, a number, an outcome, or a spreadsheet's error.
bool is_value_cell(const std::string& cell);
/// Whether it is a name such as "counts" or "time".
bool has_role(const std::string& name);

}  // namespace qroof::count_formats
