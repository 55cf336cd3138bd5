// Finds the table among the rows of a text or a spreadsheet: its header, its units and its data.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>
#include <qroof/formats/characters.hpp>
#include <set>
#include <utility>

#include "engine/io/counts/count_labels.hpp"
#include "engine/io/counts/count_layouts.hpp"
#include "engine/io/counts/count_patterns.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

bool is_total_cell(const std::string& cell) {
  return cell == "All" ||
         formats::is_any(plain_name(cell), {"total", "totals", "subtotal", "grandtotal", "sum",
                                            "totalcounts", "summe", "gesamt"});
}

bool is_unit_cell(const std::string& cell) {
  const std::string bare(formats::trim(cell, "()[] "));
  return formats::is_any(formats::lowercase(bare),
                         {"", "#", "-", "–", "counts", "deg", "°", "a.u."}) ||
         (meaning_of("counts " + bare).unit != 0 && meaning_of(bare).role != Role::time) ||
         (meaning_of(bare).unit != 0 && plain_name(bare).size() <= 3);
}

/// Where the labels stand, and what they are like.
struct LabelPlace {
  std::size_t column = 0;
  bool is_pauli = false;
  std::size_t length = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): the compiler's own comparison with 0.
  auto operator<=>(const LabelPlace&) const = default;
  [[nodiscard]] bool is_in(const Words& cells) const {
    return column < cells.size() && is_label(cells[column]) &&
           is_pauli_setting(cells[column]) == is_pauli;
  }
};

/// The commonest among the first rows with a value, and the leftmost of those.
std::optional<LabelPlace> find_labels(const SheetRows& rows) {
  constexpr std::size_t looked_at = 300;
  std::map<LabelPlace, std::size_t> uses;
  std::size_t labelled_rows = 0;
  for (auto row = rows.begin(); row != rows.end() && labelled_rows < looked_at; ++row) {
    if (row->is_comment || !any_cell(row->cells, is_value_cell) || !any_cell(row->cells, is_label))
      continue;
    ++labelled_rows;
    for (std::size_t j = 0; j < row->cells.size(); ++j) {
      const std::string& cell = row->cells[j];
      if (is_label(cell)) ++uses[{j, is_pauli_setting(cell), canonical_label(cell).size()}];
    }
  }
  const auto best = std::max_element(
      uses.begin(), uses.end(), [](const auto& a, const auto& b) { return a.second < b.second; });
  return best == uses.end() ? std::nullopt : std::optional(best->first);
}

class SheetParser {
 public:
  SheetParser(SheetRows rows, std::optional<LabelPlace> labels)
      : rows_(std::move(rows)), labels_(labels) {}

  /// `start` is the first row of data.
  CountTable run(std::size_t start) && {
    width_ = rows_[start].cells.size();
    while (start > 0 && is_data_with_a_slip(rows_[start - 1], rows_[start])) --start;
    take_header(start);
    has_keys_ =
        std::count_if(header_.begin(), header_.end(),
                      [](const std::string& name) { return !meaning_of(name).key.empty(); }) > 2 ||
        (!any_cell(header_, has_role) && width_ > 4);
    for (const std::string& name : header_) roles_.push_back(meaning_of(name).role);
    table_.columns.resize(width_);
    for (std::size_t j = 0; j < width_; ++j)
      table_.columns[j] = {.name = header_[j], .number = j + 1};
    for (std::size_t i = start; i < rows_.size(); ++i) take_row(rows_[i]);
    if (unread_ != nullptr) refuse_row(*unread_);
    std::erase_if(table_.columns, [](const CountColumn& column) {
      return column.name.empty() &&
             !any_cell(column.cells, [](auto& cell) { return !cell.empty(); });
    });
    if (blocks_ > 1) {
      table_.columns.push_back({.name = "block",
                                .cells = std::move(block_of_row_),
                                .role = Role::group,
                                .origin = CountColumn::Origin::key});
    }
    return std::move(table_);
  }

 private:
  /// A first row with a slip in its label or count must not pass for a title.
  [[nodiscard]] bool is_data_with_a_slip(const SheetRow& row, const SheetRow& next) const {
    if (row.is_comment || !labels_ || any_cell(row.cells, has_role) || has_outcome_keys(row.cells))
      return false;
    if (labels_->is_in(row.cells) && labels_->length > 1) return true;
    if (row.cells == Words{"", "0"}) return false;  // the header of a Series of pandas
    return !next.follows_gap && row.cells.size() == width_ && is_number_cell(row.cells.back());
  }

  /// As in "00, 01, 10, 11" or "0, 1, 2, 3" after the heading of the labels.
  [[nodiscard]] bool has_outcome_keys(const Words& cells) const {
    if (!labels_ || labels_->is_in(cells)) return false;
    std::set<std::string> keys;
    for (const std::string& cell : cells) {
      if (is_outcome_text(cell) && !keys.insert(bare_outcome(cell)).second) return false;
    }
    if (keys.size() < 2 || !std::has_single_bit(keys.size())) return false;
    bool are_indices = true;
    for (std::size_t i = 0; i < keys.size(); ++i) are_indices &= keys.contains(std::to_string(i));
    return are_indices || holds_bits({keys.begin(), keys.end()}, std::countr_zero(keys.size()));
  }

  void take_header(std::size_t start) {
    Words units;
    const auto is_units = [&](const Words& cells) {
      return any_cell(cells, [](auto& cell) { return !cell.empty() && is_unit_cell(cell); }) &&
             (!any_cell(cells, [](auto& cell) { return !is_unit_cell(cell) && has_role(cell); })) &&
             !any_cell(cells, is_label);
    };
    if (start > 1 && is_units(rows_[start - 1].cells) && any_cell(rows_[start - 2].cells, has_role))
      units = rows_[--start].cells;
    // pandas prints the name of its index in a row below the header.
    if (start > 1 && rows_[start - 1].cells.size() == 1 && width_ > 2 &&
        !rows_[start - 1].is_comment && rows_[start - 2].cells.size() + 1 >= width_ &&
        !rows_[start - 1].follows_gap) {
      --start;
    }
    if (start > 0 && fit_header(rows_[start - 1])) --start;
    if (start > 0) block_ = title_of(rows_[start - 1]);
    header_.resize(width_ = std::max(width_, header_.size()));
    for (std::size_t j = 0; j < std::min(units.size(), width_); ++j) {
      const double unit = meaning_of(units[j]).unit;
      if (unit != 0 && unit != meaning_of(header_[j]).unit)
        header_[j] += fmt::format(" ({})", formats::trim(units[j], "()[] "));
    }
  }

  /// False if the row is only a title.
  bool fit_header(const SheetRow& row) {
    Words cells;
    for (const std::string& cell : row.cells) {
      // Blanks part the cells, but not a name from its unit.
      const bool is_unit =
          row.cells.size() > width_ && !cells.empty() && formats::is_one_of(cell.c_str()[0], "([");
      is_unit ? void(cells.back() += " " + cell) : cells.push_back(cell);
    }
    const bool are_keys =
        !cells.empty() && !any_cell(cells, [](auto& cell) { return meaning_of(cell).key.empty(); });
    const bool is_known =
        any_cell(cells, has_role) || (cells.size() > 1 && are_keys) || has_outcome_keys(cells);
    if (row.is_comment && (!is_known || cells.size() > width_)) return false;
    if (cells.size() < width_) {
      if (!is_known || (row.is_comment && !are_keys) || (cells.size() == 1 && width_ > 2))
        return false;
      // An index or the labels may have no heading, as from R.
      const bool starts_late =
          are_keys ||
          (labels_ && (meaning_of(cells[0]).role == Role::setting) != (labels_->column == 0));
      if (starts_late) cells.insert(cells.begin(), width_ - cells.size(), "");
    }
    header_row_ = row.cells;
    header_ = std::move(cells);
    return true;
  }

  static std::string title_of(const SheetRow& row) {
    return std::string(formats::trim(fmt::format("{}", fmt::join(row.cells, " ")), " :"));
  }

  [[noreturn]] static void refuse_row(const SheetRow& row) {
    throw InputError(fmt::format("{}: '{}' is no row of counts; remove it, or start it with #",
                                 row.place, excerpt(title_of(row))));
  }

  void take_row(SheetRow& row) {
    Words& cells = row.cells;
    const bool is_labelled = labels_ && labels_->is_in(cells);
    if (cells == header_row_ || row.is_comment) {
      if (cells != header_row_ && unread_ == nullptr) title_ = title_of(row);
      after_break_ = true;
      return;
    }
    if (any_cell(cells, is_total_cell) && !(is_labelled && is_total_cell(cells.back()))) return;
    if (!is_labelled && width_ > 1 &&
        (cells.size() == 1 || !any_cell(cells, is_value_cell) || row.follows_gap) &&
        cells.size() < width_ + (any_cell(cells, is_value_cell) ? 0 : 1) && !cells[0].empty()) {
      if (unread_ != nullptr) refuse_row(*unread_);
      unread_ = &row;
      title_ = title_of(row);
      after_break_ = true;
      return;
    }
    if (cells.size() > width_) {
      throw InputError(fmt::format("{}: it has {} cells, where the table has {}", row.place,
                                   cells.size(), width_));
    }
    cells.resize(width_);
    const bool is_new_outcome = note_outcome(cells);
    if (table_.rows() > 0 && labels_) {
      if (after_break_ || row.follows_gap) start_block_if_restarted(cells);
      if (is_new_outcome) fill_merged_cells(cells);
    }
    if (unread_ != nullptr) refuse_row(*unread_);
    after_break_ = false;
    check_table_size(table_.rows() + 1, width_);
    table_.places.push_back(row.place);
    block_of_row_.push_back(block_.empty() ? std::to_string(blocks_ - 1) : block_);
    for (std::size_t j = 0; j < width_; ++j) table_.columns[j].cells.push_back(std::move(cells[j]));
  }

  /// A table that starts over after a gap or a title is that of another state.
  void start_block_if_restarted(const Words& cells) {
    bool is_like_first = true;
    bool is_like_last = true;
    for (std::size_t j = 0; j < width_; ++j) {
      const Words& column = table_.columns[j].cells;
      if (!is_label(column.front())) continue;
      is_like_first &= cells[j] == column.front();
      is_like_last &= cells[j] == column.back();
    }
    const std::string title = std::exchange(title_, "");
    if (!is_like_first || is_like_last) return;
    const bool is_new_title =
        std::find(block_of_row_.begin(), block_of_row_.end(), title) == block_of_row_.end();
    block_ = is_new_title ? title : "";
    ++blocks_;
    unread_ = nullptr;
  }

  /// False if the row has no label, and an outcome that the last label has had. Its own is missing
  /// then.
  bool note_outcome(const Words& cells) {
    std::string label;
    for (const std::string& cell : cells) label += is_label(cell) ? cell : "";
    if (!label.empty() && std::exchange(last_label_, label) != label) outcomes_of_label_.clear();
    std::string outcome;
    for (std::size_t j = 0; j < width_; ++j) {
      const bool may_be_outcome =
          roles_[j] == Role::outcome ||
          (roles_[j] == Role::unknown && j + 1 < width_ && labels_ && j > labels_->column);
      if (may_be_outcome && !is_label(cells[j])) outcome += cells[j];
    }
    return outcomes_of_label_.insert(outcome).second || !label.empty();
  }

  /// A cell that was merged with those below is saved only in the first. So is an index of pandas.
  void fill_merged_cells(Words& cells) const {
    const auto is_filled = [](const std::string& cell) { return !cell.empty(); };
    const bool lacks_label = cells[labels_->column].empty();
    // A label may be left out only beside a further outcome, or a further qubit's label.
    const bool goes_on = any_cell(cells, is_label) || (labels_->is_pauli && !has_keys_);
    if (lacks_label && (!goes_on || std::count_if(cells.begin(), cells.end(), is_filled) < 2))
      return;
    const auto first = static_cast<std::size_t>(
        std::find_if(cells.begin(), cells.end(), is_filled) - cells.begin());
    for (std::size_t j = 0; j < width_; ++j) {
      if (!cells[j].empty() || !(lacks_label || j < first)) continue;
      const std::string& above = table_.columns[j].cells.back();
      const Role role = roles_[j];
      const bool is_shared =
          is_label(above) ? j < first || labels_->is_pauli
          : j < labels_->column
              ? !is_amount(role) && role != Role::outcome && role != Role::accidentals
              : role == Role::time || role == Role::shots || role == Role::derived;
      if (is_shared) cells[j] = above;
    }
  }

  SheetRows rows_;
  std::optional<LabelPlace> labels_;  ///< none if they head the columns
  std::size_t width_ = 0;
  Words header_;
  bool has_keys_ = false;    ///< it has a column for each outcome
  Words header_row_;         ///< as it stands, to know it if it comes again
  std::vector<Role> roles_;  ///< by the header alone
  std::string last_label_;
  std::set<std::string> outcomes_of_label_;
  CountTable table_;

  Words block_of_row_;
  std::size_t blocks_ = 1;
  std::string block_;
  std::string title_;  ///< the last line of words among the data
  bool after_break_ = false;
  const SheetRow* unread_ = nullptr;  ///< such a line, unless it turns out to head a block
};

/// A dict in a cell is read like one in a file, with the other cells of its row beside it.
std::optional<CountTable> with_nested_cells(CountTable table, const LayoutHints& hints) {
  const auto is_nested = [](const CountColumn& column) {
    return mostly(column.cells, is_nested_cell) && !mostly(column.cells, is_outcome_text);
  };
  if (table.rows() == 0 || std::none_of(table.columns.begin(), table.columns.end(), is_nested))
    return table;
  Literal records{Literal::Kind::list, "",
                  std::vector<Literal>(table.rows(), {Literal::Kind::object})};
  for (const CountColumn& column : table.columns) {
    const bool nested = is_nested(column);
    const std::string name = nested && column.name.empty() ? "counts"
                             : column.name.empty()         ? "column " + column.title()
                                                           : column.name;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string& cell = column.cells[row];
      records.items[row].add(
          name, nested ? at_place(table.places[row], [&] { return parse_literal(cell); })
                       : Literal{Literal::Kind::text, cell});
    }
  }
  return table_of_literal(records, {.choices = hints.choices});
}

}  // namespace

std::optional<CountTable> table_of_rows(std::vector<SheetRow> rows, const LayoutHints& hints) {
  if (!hints.settings.empty()) insert_settings(rows, hints.settings);
  const auto first_where = [&](auto test) {
    return static_cast<std::size_t>(std::find_if(rows.begin(), rows.end(), test) - rows.begin());
  };
  constexpr Index fewest_across = 3;
  const std::size_t across = first_where([](const SheetRow& row) {
    return std::count_if(row.cells.begin(), row.cells.end(), is_label) >= fewest_across;
  });
  std::optional<LabelPlace> labels = find_labels(rows);
  const auto starts_data = [&](const SheetRow& row) {
    return !row.is_comment && labels->is_in(row.cells) && any_cell(row.cells, is_value_cell);
  };
  // Labels with signs, such as "++", make a header look like a row of data.
  if (labels && across < rows.size() && std::count_if(rows.begin(), rows.end(), starts_data) == 1 &&
      across + 1 < rows.size())
    labels.reset();
  if (!labels) {
    if (across + 1 >= rows.size()) return std::nullopt;
    const bool is_on_its_side =
        any_cell(rows[across].cells, is_pauli_setting) ||
        (!rows[across + 1].cells.empty() && has_role(rows[across + 1].cells[0]));
    if (!is_on_its_side) {
      CountTable table = SheetParser(std::move(rows), std::nullopt).run(across + 1);
      CountColumn number{.name = "row", .origin = CountColumn::Origin::position};
      for (std::size_t row = 0; row < table.rows(); ++row)
        number.cells.push_back(std::to_string(row));
      table.columns.push_back(std::move(number));
      return table;
    }
    rows[across].is_comment = false;
    // The corner may be missing, as where blanks part the cells.
    if (rows[across].cells.size() + 1 == rows[across + 1].cells.size() &&
        is_label(rows[across].cells[0]))
      rows[across].cells.insert(rows[across].cells.begin(), "");
    rows.erase(rows.begin(), rows.begin() + static_cast<Index>(across));
    std::erase_if(rows, [](const SheetRow& row) { return row.is_comment; });
    rows = columns_as_rows(rows);
    labels = find_labels(rows);
    if (!labels) return std::nullopt;
  }
  const std::size_t start = first_where(starts_data);
  return with_nested_cells(SheetParser(std::move(rows), labels).run(start), hints);
}

}  // namespace qroof::count_formats
