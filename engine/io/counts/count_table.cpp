// Counts in the cells of a text table or a spreadsheet.
#include <fmt/core.h>

#include <algorithm>
#include <qroof/formats/characters.hpp>

#include "engine/io/counts/count_formats.hpp"
#include "engine/io/counts/count_kwiat.hpp"
#include "engine/io/counts/count_labels.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

using CountCells = std::vector<std::string>;

struct CountRow {
  std::string place;
  CountCells cells;
  bool is_comment = false;
};

bool is_any_label(const std::string& cell) {
  return is_polarisation_label(cell) || is_pauli_setting(cell);
}
bool is_bit_string(const std::string& cell) {
  const std::string bare = bare_label(cell);
  return !bare.empty() && (bare.find_first_not_of("01") == std::string::npos ||
                           bare.find_first_not_of("+-") == std::string::npos);
}
bool holds_number(const CountCells& cells) {
  return std::any_of(cells.begin(), cells.end(),
                     [](const std::string& cell) { return number_in(cell).has_value(); });
}
bool is_labelled_row(const CountCells& cells) {
  return std::any_of(cells.begin(), cells.end(), is_any_label) && holds_number(cells);
}

Complex number_of_cell(const std::string& cell, std::string_view what) {
  if (const auto number = number_in(cell)) return *number;
  throw InputError(cell.empty() ? fmt::format("the {} is missing", what)
                                : fmt::format("the {} '{}' is not a number", what, excerpt(cell)));
}

/// Without blank rows, empty cells at their ends, and the marks of comments.
std::vector<CountRow> filled_rows(const io::Sheet& sheet, std::string_view row_name) {
  std::vector<CountRow> rows;
  for (std::size_t i = 0; i < sheet.rows.size(); ++i) {
    CountRow row{fmt::format("{} {}", row_name, i + 1), sheet.rows[i]};
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    if (row.cells.empty()) continue;
    std::string& first = row.cells.front();
    row.is_comment = first.starts_with('#') || first.starts_with('%') || first.starts_with("//");
    if (row.is_comment) first = std::string(formats::trim(first, "#%/ "));
    if (row.is_comment && first.empty()) row.cells.erase(row.cells.begin());
    rows.push_back(std::move(row));
  }
  return rows;
}

/// Which column holds what, in a table with one count a row.
struct CountColumns {
  std::size_t first_label = 0;
  std::size_t labels = 0;
  std::optional<std::size_t> outcome{};
  std::optional<std::size_t> count{};
  std::optional<std::size_t> time{};
};

class CountTable {
 public:
  explicit CountTable(std::vector<CountRow> rows) {
    const auto is_data = [](const CountRow& row) {
      return !row.is_comment && is_labelled_row(row.cells);
    };
    auto start = std::find_if(rows.begin(), rows.end(), is_data);
    const CountCells model = start->cells;
    columns_.first_label = std::find_if(model.begin(), model.end(), is_any_label) - model.begin();
    while (columns_.first_label + columns_.labels < model.size() &&
           is_any_label(model[columns_.first_label + columns_.labels])) {
      ++columns_.labels;
    }
    is_pauli_ = is_pauli_setting(model[columns_.first_label]);
    width_ = model.size();
    qubits_ = bare_label(label_of(model)).size();
    // A first row with a slip in its label or count must not pass for a title.
    for (; start != rows.begin(); --start) {
      const CountRow& row = *(start - 1);
      if (row.is_comment || is_grid_header(row.cells)) break;
      const bool labelled = row.cells.size() > columns_.first_label &&
                            row.cells[columns_.first_label].size() > 1 &&
                            is_any_label(row.cells[columns_.first_label]);
      if (!labelled && !(holds_number(row.cells) && row.cells.size() == width_)) break;
    }
    if (start != rows.begin()) take_header(*(start - 1));
    std::copy_if(start, rows.end(), std::back_inserter(rows_),
                 [](const CountRow& row) { return !row.is_comment; });
  }

  Counts read() && {
    const bool is_grid = is_grid_header(header_);
    if (!is_grid) choose_columns();
    for (CountRow& row : rows_) {
      at_place(row.place, [&] {
        if (row.cells.size() > width_) {
          throw InputError(
              fmt::format("it has {} cells, where the table has {}", row.cells.size(), width_));
        }
        row.cells.resize(width_);
        is_grid ? add_grid_row(row.cells) : add_row(row.cells);
      });
    }
    Counts counts = std::move(labelled_).finish();
    counts.warnings = std::move(warnings_);
    return counts;
  }

 private:
  [[nodiscard]] std::size_t first_number() const { return columns_.first_label + columns_.labels; }

  /// One that gives each column an outcome, or the rest of a label.
  [[nodiscard]] bool is_grid_header(const CountCells& cells) const {
    const std::size_t keys = width_ - first_number();
    if (keys < 2 || cells.size() < keys) return false;
    if (is_pauli_ && static_cast<Index>(keys) != dimension_of_qubits(qubits_)) return false;
    const auto first = cells.end() - static_cast<Index>(keys);
    const auto fits = [&](const std::string& cell) {
      return is_pauli_ ? is_bit_string(cell) : is_polarisation_label(cell);
    };
    // A row of data may look like that only if it is as narrow as "X, 0, 1".
    return std::all_of(first, cells.end(), fits) &&
           (first == cells.begin() || !is_pauli_setting(*(first - 1)));
  }

  void take_header(const CountRow& row) {
    if (is_grid_header(row.cells)) {
      header_ = row.cells;
      header_.insert(header_.begin(), width_, "");
      header_.erase(header_.begin(), header_.end() - static_cast<Index>(width_));
    } else if (row.is_comment ? row.cells.size() == width_ &&
                                    std::any_of(row.cells.begin(), row.cells.end(), names_counts)
                              : row.cells.size() >= width_) {
      header_ = row.cells;
      width_ = header_.size();
    }
  }

  void choose_columns() {
    std::vector<std::size_t> others;
    for (std::size_t j = 0; j < width_; ++j) {
      if (j >= columns_.first_label && j < first_number()) continue;
      const std::string name = header_.empty() ? "" : header_[j];
      // "n" is a count only for want of a better name, since it also numbers rows.
      auto* role = names_counts(name) && plain_name(name) != "n" ? &columns_.count
                   : !is_pauli_ && names_times(name)             ? &columns_.time
                   : is_pauli_ && names_outcomes(name)           ? &columns_.outcome
                                                                 : nullptr;
      if (role == nullptr) {
        others.push_back(j);
      } else if (*role) {
        throw InputError(fmt::format("the columns '{}' and '{}' say the same; keep one",
                                     excerpt(header_[**role]), excerpt(name)));
      } else {
        *role = j;
      }
    }
    choose_unnamed_columns(std::move(others));
  }

  void choose_unnamed_columns(std::vector<std::size_t> others) {
    std::erase_if(others, [&](std::size_t j) {
      if (header_.empty()) return false;
      const std::string name = plain_name(header_[j]);
      return name.starts_with("single") ||
             (j == 0 && formats::is_any(name, {"", "index", "unnamed0"}));
    });
    if (is_pauli_ && !columns_.outcome && !others.empty() &&
        (columns_.count || others.size() > 1)) {
      columns_.outcome = others.front();
      others.erase(others.begin());
    }
    const auto named_n = std::find_if(others.begin(), others.end(), [&](std::size_t j) {
      return !header_.empty() && names_counts(header_[j]);
    });
    if (!columns_.count && (named_n != others.end() || others.size() == 1)) {
      const auto taken = named_n != others.end() ? named_n : others.begin();
      columns_.count = *taken;
      others.erase(taken);
    }
    if (!columns_.count) {
      throw InputError(
          fmt::format("it is not clear which column holds the counts; head the columns like \"{}\"",
                      is_pauli_ ? "setting, outcome, counts" : "setting, counts, time"));
    }
    for (const std::size_t j : others)
      warnings_.push_back(fmt::format("the column '{}' is not used", excerpt(header_[j])));
  }

  [[nodiscard]] std::string label_of(const CountCells& cells) const {
    std::string label;
    for (std::size_t j = columns_.first_label; j < first_number(); ++j) label += cells[j];
    return label;
  }

  void add_row(const CountCells& cells) {
    const auto count = [&] {
      return as_count(number_of_cell(cells[columns_.count.value_or(0)], "count"));
    };
    if (is_pauli_) {
      if (!columns_.outcome || cells[*columns_.outcome].find('.') != std::string::npos)
        refuse_expectations();
      return labelled_.add_outcome(label_of(cells), cells[columns_.outcome.value_or(0)], count());
    }
    std::string time = columns_.time ? cells[*columns_.time] : "1";
    std::replace(time.begin(), time.end(), ',', '.');
    labelled_.add_projection(label_of(cells), count(),
                             as_positive(number_of_cell(time, "time"), "time"));
  }

  void add_grid_row(const CountCells& cells) {
    for (std::size_t j = first_number(); j < width_; ++j) {
      const double count = as_count(number_of_cell(cells[j], "count"));
      is_pauli_ ? labelled_.add_outcome(label_of(cells), header_[j], count)
                : labelled_.add_projection(label_of(cells) + header_[j], count, 1);
    }
  }

  CountCells header_;
  std::vector<CountRow> rows_;
  CountColumns columns_;
  std::size_t width_ = 0;
  std::size_t qubits_ = 0;
  bool is_pauli_ = false;
  LabelledCounts labelled_;
  std::vector<std::string> warnings_;
};

/// For a table whose labels run along its first row.
std::vector<CountRow> columns_as_rows(const std::vector<CountRow>& rows) {
  std::vector<CountRow> columns;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < rows[i].cells.size(); ++j) {
      if (j == columns.size())
        columns.push_back({fmt::format("column {}", j + 1), CountCells(rows.size())});
      columns[j].cells[i] = rows[i].cells[j];
    }
  }
  return columns;
}

Counts from_unlabelled(const std::vector<CountRow>& rows) {
  KwiatTable table;
  for (const CountRow& row : rows) {
    if (table.rows.empty() && !holds_number(row.cells)) continue;
    table.places.push_back(row.place);
    Numbers& numbers = table.rows.emplace_back();
    for (const std::string& cell : row.cells) {
      const std::optional<Complex> number = number_in(cell);
      if (!number) {
        throw InputError(fmt::format(
            "{}: unknown label '{}'; labels are over H, V, D, A, R and L, or X, Y and Z", row.place,
            excerpt(cell)));
      }
      numbers.push_back(*number);
    }
  }
  return from_kwiat_table(table);
}

}  // namespace

bool has_labels(const io::Sheet& sheet) {
  return std::any_of(sheet.rows.begin(), sheet.rows.end(), is_labelled_row);
}

Counts from_table(const io::Sheet& sheet, std::string_view row_name) {
  // A label, a count and a time, with room to spare.
  constexpr std::size_t most_rows_across = 8;
  std::vector<CountRow> rows = filled_rows(sheet, row_name);
  const auto has_data = [](const std::vector<CountRow>& table) {
    return std::any_of(table.begin(), table.end(), [](const CountRow& row) {
      return !row.is_comment && is_labelled_row(row.cells);
    });
  };
  if (has_data(rows)) return CountTable(std::move(rows)).read();
  std::erase_if(rows, [](const CountRow& row) { return row.is_comment; });
  if (rows.size() <= most_rows_across) {
    std::vector<CountRow> columns = columns_as_rows(rows);
    if (has_data(columns)) return CountTable(std::move(columns)).read();
  }
  return from_unlabelled(rows);
}

}  // namespace qroof::count_formats
