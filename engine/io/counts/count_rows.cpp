#include "engine/io/counts/count_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/sheet_marks.hpp>
#include <utility>

#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_table.hpp"

namespace qroof::count_formats {

bool is_nested_cell(const std::string& cell) {
  return cell.ends_with('}') || cell.ends_with("})") ||
         (cell.starts_with('[') && cell.ends_with(']') && !is_label(cell));
}

bool is_value_cell(const std::string& cell) {
  return is_number_cell(cell) || is_outcome_text(cell) || is_nested_cell(cell) ||
         cell.starts_with(formats::error_mark);
}

bool has_role(const std::string& name) {
  const NameMeaning meaning = meaning_of(name);
  return meaning.role != Role::unknown && meaning.key.empty();
}

std::vector<SheetRow> filled_rows(const io::Sheet& sheet, std::string_view row_name) {
  SheetRows rows;
  bool follows_gap = false;
  for (std::size_t i = 0; i < sheet.rows.size(); ++i) {
    Words cells = sheet.rows[i];
    std::erase_if(cells, [](const std::string& cell) { return cell == ":" || cell == "="; });
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    const bool was_gap = std::exchange(follows_gap, cells.empty());
    if (cells.empty()) continue;
    std::string& first = cells.front();
    // "#" alone may head a column of indices, and "#N/A" is a spreadsheet's error.
    const bool is_error = first.size() > 3 && first[0] == '#' && first.find(' ') == first.npos &&
                          (first == "#N/A" || formats::is_one_of(first.back(), "!?"));
    const bool heads_index = first == "#" && i + 1 < sheet.rows.size() &&
                             sheet.rows[i + 1].size() == cells.size() &&
                             formats::is_digits(sheet.rows[i + 1][0]) && any_cell(cells, has_role);
    const bool is_comment =
        !is_error && !heads_index &&
        (first.starts_with('#') || first.starts_with('%') || first.starts_with("//"));
    if (is_comment) first = std::string(formats::trim(first, "#%/ "));
    if (is_comment && first.empty()) cells.erase(cells.begin());
    // A comment mark alone is an empty line, so that every row has a cell.
    follows_gap = cells.empty();
    if (cells.empty()) continue;
    rows.push_back({fmt::format("{} {}", row_name, i + 1), std::move(cells), is_comment, was_gap});
  }
  return rows;
}

std::vector<SheetRow> rows_of_literal(const Literal& literal) {
  const Literal* header = literal.find("columns");
  const Literal* index = literal.find("index");
  const Literal* data = literal.is_list() ? &literal : literal.find("data");
  const bool is_split = header != nullptr && literal.keys.size() == (index != nullptr ? 3 : 2);
  if (data == nullptr || data->items.empty() || !(is_split || literal.is_list())) return {};
  const auto cells_of_row = [](const Literal& list) {
    Words cells;
    for (const Literal& item : list.items) cells.push_back(item.joined());
    return cells;
  };
  if (!is_split && !any_cell(cells_of_row(data->items[0]), has_role)) return {};
  SheetRows rows;
  if (is_split) rows.push_back({"the columns", cells_of_row(*header)});
  if (index != nullptr) rows[0].cells.insert(rows[0].cells.begin(), "");
  for (std::size_t i = 0; i < data->items.size(); ++i) {
    if (!data->items[i].is_list_of_scalars() || data->items[i].items.empty()) return {};
    Words cells = cells_of_row(data->items[i]);
    if (index != nullptr)
      cells.insert(cells.begin(), i < index->items.size() ? index->items[i].joined() : "");
    rows.push_back({fmt::format("row {}", i + 1), std::move(cells)});
  }
  return rows;
}

SheetRows columns_as_rows(const SheetRows& rows) {
  SheetRows columns;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    check_table_size(rows[i].cells.size(), rows.size());
    for (std::size_t j = 0; j < rows[i].cells.size(); ++j) {
      if (j == columns.size())
        columns.push_back({fmt::format("column {}", j + 1), Words(rows.size())});
      columns[j].cells[i] = rows[i].cells[j];
    }
  }
  std::erase_if(columns, [](const SheetRow& column) {
    return !any_cell(column.cells, [](auto& cell) { return !cell.empty(); });
  });
  return columns;
}

void insert_settings(SheetRows& rows, const Words& settings) {
  std::erase_if(rows, [](const SheetRow& row) { return row.is_comment; });
  if (rows.size() == 1) rows = columns_as_rows(rows);
  const auto is_data = [](const SheetRow& row) { return any_cell(row.cells, is_value_cell); };
  auto first =
      static_cast<std::size_t>(std::find_if(rows.begin(), rows.end(), is_data) - rows.begin());
  if (rows.size() - first == settings.size() + 1 && rows[first].cells.size() > 1 &&
      meaning_of(rows[first].cells.back()).key.find_first_not_of("1-") == std::string::npos) {
    ++first;
  }
  const std::size_t data = rows.size() - first;
  const std::size_t run = data / settings.size();
  const bool has_runs = run > 1 && is_pauli_setting(settings[0]) && rows.back().cells.size() == 1;
  if (data != settings.size() * (has_runs ? run : 1)) {
    throw InputError(
        fmt::format("it has {} rows of counts, but there are {} settings", data, settings.size()));
  }
  if (first > 0) rows[first - 1].cells.insert(rows[first - 1].cells.begin(), has_runs ? 2 : 1, "");
  for (std::size_t i = 0; i < data; ++i) {
    Words& cells = rows[first + i].cells;
    const std::string& label = settings[i / run];
    if (has_runs && run != std::size_t{1}
                               << std::min(canonical_label(label).size(), most_fitted_qubits))
      throw InputError(
          fmt::format("it has {} counts for each setting, which are not its outcomes", run));
    if (has_runs) cells.insert(cells.begin(), fmt::format("0x{:x}", i % run));
    cells.insert(cells.begin(), label);
  }
}

}  // namespace qroof::count_formats
