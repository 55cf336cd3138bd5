#include "rows.hpp"

#include <algorithm>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/numerals.hpp>
#include <qroof/formats/pauli_factors.hpp>
#include <string>
#include <utility>

#include "headings.hpp"

namespace qroof::formats {
namespace {

/// As in |01> or <HV|.
bool take_basis_label(Cursor& in) {
  if (!is_one_of(in.peek(), "|<")) return false;
  Cursor next{in.text, in.at + 1};
  next.take_while([](char c) { return !is_one_of(c, "|<>\t\n;"); });
  if (!next.take(in.peek() == '|' ? '>' : '|')) return false;
  next.skip(":=");
  in = next;
  return true;
}

/// As in 2024-05-01, 1/5/2024 or 12:30.
bool is_date_or_time(std::string_view cell) {
  Cursor in{cell};
  if (in.take_while(is_digit).empty()) return false;
  const char mark = in.peek();
  if (mark == ':') return true;
  return is_one_of(mark, "-/.") && in.take(mark) && !in.take_while(is_digit).empty() &&
         in.take(mark) &&
         in.take_while(is_digit).size() >= (cell[1] == mark || cell[2] == mark ? 4 : 2);
}

/// As in (0.25), which is how accountants' spreadsheets show -0.25.
bool is_bracketed_numeral(std::string_view cell) {
  Cursor in{cell};
  return in.take('(') && cell.end()[-2] != 'j' && take_numeral(in) && in.rest() == ")";
}

bool has_long_word(std::string_view text) {
  return std::search_n(text.begin(), text.end(), 3, 'a',
                       [](char c, char) { return is_letter(c); }) != text.end();
}

class RowSplitter {
 public:
  RowSplitter(Cursor& in, EntryParser& entries)
      : in_(in),
        entries_(entries),
        separators_(entries.dialect().decimal_comma ? " \t;|" : " \t;|,"),
        row_{.offset = in.at, .text = trim(in.rest_of_line())} {
    Cursor delimiter{trim(row_.text, separators_)};
    seek_on_level(delimiter, separators_.substr(1));
    where_.spaces_separate = !is_one_of(delimiter.peek(), separators_);
  }

  TextRow run() {
    std::size_t delimiters = 0;
    while (!in_.at_line_end()) {
      const Cursor cell = in_;
      if (take_basis_label(in_) || take_indexed_paulis() || take_identity_label()) {
        add_word(cell);
      } else if (is_one_of(in_.peek(), separators_)) {
        delimiters += is_one_of(in_.peek(), ",;");
        ++in_.at;
        continue;
      } else {
        if (delimiters > 1 && !row_.values.empty()) {
          cut_here({});
          if (!row_.fault) {
            row_.fault.emplace(cell.at, "the cell before this one is empty; write 0 for a zero");
          }
        }
        take_cell();
      }
      delimiters = 0;
    }
    if (!is_sound_ && words_ == 0) read_fixed_width_fields();
    if (!is_sound_ || !has_equal_blocks()) row_.cuts.clear();
    row_.is_title = is_title();
    return std::move(row_);
  }

 private:
  [[nodiscard]] bool at_cell_end() const {
    return in_.at_line_end() || is_one_of(in_.peek(), separators_);
  }

  void blame(const Cursor& cell) {
    if (!row_.fault) row_.fault = unreadable_entry(cell);
  }

  void reject(const Cursor& cell) {
    is_sound_ = false;
    blame(cell);
  }

  void cut_here(std::string_view label) {
    const Index position = std::ssize(row_.values);
    if (row_.cuts.empty() || row_.cuts.back().position != position) row_.cuts.push_back({position});
    if (!label.empty()) row_.cuts.back().label = label;
  }

  [[nodiscard]] bool has_equal_blocks() const {
    const Index width = row_.cuts.empty() ? 0 : row_.cuts[0].position;
    Index end = width;
    for (const RowCut& cut : row_.cuts) {
      if (cut.position != std::exchange(end, end + width)) return false;
    }
    return width > 1 && end == std::ssize(row_.values);
  }

  /// Fortran's fields touch when a number fills one. Their points stand at equal distances.
  void read_fixed_width_fields() {
    const std::string_view line = row_.text;
    const std::size_t first = line.find('.');
    const std::size_t second = line.find('.', first + 1);
    constexpr std::size_t narrowest = 5;
    if (second == std::string_view::npos || second - first < narrowest) return;
    const std::size_t width = second - first;
    std::vector<Complex> values;
    for (std::size_t start = 0, end = (line.size() - 1) % width + 1; start < line.size();
         start = end, end += width) {
      const std::size_t point = first + values.size() * width;
      if (point < start || point >= end || line[point] != '.') return;
      Cursor field{line.substr(start, end - start)};
      field.skip(" ");
      const bool negative = field.take('-');
      if (!negative) field.take('+');
      const std::optional<double> value = take_numeral(field);
      if (!value || !field.done() || !is_finite(*value)) return;
      values.emplace_back(negative ? -*value : *value);
    }
    row_.values = std::move(values);
    row_.fault.reset();
  }

  /// As "X0 Y1" before an expectation. It would otherwise be two words, or hold a number.
  bool take_indexed_paulis() {
    if (!(row_.values.empty() || has_only_an_index()) || is_digit(in_.peek())) return false;
    Cursor after = in_;
    if (!take_pauli_factors(after) || after.since(in_.at) == "I" ||
        !is_one_of(after.peek(), " \t,;|:="))
      return false;
    if (has_only_an_index()) {
      row_.values.clear();
      label_start_ = in_.at;
    }
    in_ = after;
    if (!in_.take('=')) in_.take(':');
    return true;
  }

  /// "II" and "I" would pass for the imaginary unit, but head the rows of a table of Paulis.
  bool take_identity_label() {
    if (in_.peek() != 'I' || !(row_.values.empty() || has_only_an_index())) return false;
    Cursor after = in_;
    const std::string_view word = after.take_while(is_letter);
    if (!is_one_of(after.peek(), " \t,;|:=") || !trim(word, "I").empty()) return false;
    Cursor below = after;
    below.next_line();
    if (word.size() == 1 && !starts_with_pauli({in_.text, row_.offset}) &&
        !starts_with_pauli(below)) {
      return false;
    }
    in_ = after;
    if (!in_.take('=')) in_.take(':');
    return true;
  }

  /// Whether one of the first two cells is X, Y or Z.
  [[nodiscard]] bool starts_with_pauli(Cursor line) const {
    const auto take_word = [&] {
      line.skip(separators_);
      return line.take_while(is_letter);
    };
    return is_any(take_word(), {"X", "Y", "Z"}) || is_any(take_word(), {"X", "Y", "Z"});
  }

  [[nodiscard]] bool has_only_an_index() const {
    return row_.values.size() == 1 && words_ == 0 && !row_.fault &&
           is_digits(
               Cursor{row_.text}.take_while([&](char c) { return !is_one_of(c, separators_); }));
  }

  void add_word(const Cursor& cell) {
    // pandas numbers the rows before their labels.
    if (has_only_an_index() && is_state_label(in_.since(cell.at))) {
      row_.values.clear();
      label_start_ = cell.at;
    }
    ++words_;
    if (row_.values.empty() && !row_.fault) {
      row_.label = in_.since(label_start_);
    } else {
      ++stray_words_;
      cut_here(in_.since(cell.at));
      blame(cell);
    }
  }

  void take_cell() {
    const Cursor cell = in_;
    // Cut at the line's end, so that an open bracket cannot lead the parser on.
    Cursor line{in_.text.substr(0, row_.text.data() + row_.text.size() - in_.text.data()), in_.at};
    const std::optional<Complex> value = entries_.entry(line, where_);
    in_.at = line.at;
    if (value && at_cell_end()) {
      if (!is_finite(*value)) reject(cell);
      if (*value != 0.0 && is_bracketed_numeral(in_.since(cell.at)) && !row_.fault) {
        is_sound_ = false;
        row_.fault.emplace(cell.at,
                           "a number in brackets may stand for a negative one; write its sign");
      }
      row_.values.push_back(*value);
      if (std::ssize(row_.values) > max_entries) checked_size({std::ssize(row_.values)});
      return;
    }
    in_.at = std::max(in_.at, entries_.reach());
    while (!at_cell_end() && !in_.take('=') && !(in_.take(':') && !is_digit(in_.peek()))) {
      if (!at_cell_end()) ++in_.at;
    }
    const std::string_view text = in_.since(cell.at);
    const bool numeric = is_digit(text[0]) || (is_one_of(text[0], "+-.([{") && has_digit(text));
    if (is_ellipsis(text)) {
      elided_ = true;
      is_sound_ = false;
      if (row_.values.empty() || !row_.fault) row_.fault = unreadable_entry(cell);
    } else if (text[0] == '#' || (numeric && !is_date_or_time(text))) {
      ++malformed_;
      reject(cell);
    } else {
      add_word(cell);
    }
  }

  /// As in ",00,01,11,10".
  [[nodiscard]] bool has_digit_labels() const {
    constexpr std::size_t fewest = 4;
    if (row_.values.size() < fewest || row_.text.find('.') != std::string_view::npos) return false;
    Words cells = heading_cells(row_.text);
    std::erase_if(cells, [](const std::string& cell) { return !has_digit(cell); });
    // The same ones may head a second block.
    const auto middle = cells.begin() + std::ssize(cells) / 2;
    if (std::equal(cells.begin(), middle, middle, cells.end())) cells.erase(middle, cells.end());
    if (cells.size() < fewest) return false;
    return are_digit_labels(cells);
  }

  [[nodiscard]] bool is_title() const {
    // "Im" alone heads the imaginary part.
    if (!has_digit(row_.text) && (words_ > 0 || lowercase(row_.text) == "im")) return true;
    if (has_digit_labels()) return true;
    if (words_ == 0) return false;
    if (row_.values.empty() && malformed_ == 0) return true;
    const std::size_t numeric = row_.values.size() + malformed_;
    if (elided_) return words_ > numeric;
    if (stray_words_ + malformed_ == 0) return false;
    return 2 * words_ >= numeric && (!row_.label.empty() || has_long_word(row_.text));
  }

  Cursor& in_;
  EntryParser& entries_;
  std::string_view separators_;
  TextRow row_;
  std::size_t label_start_ = row_.offset;
  Surroundings where_;
  std::size_t words_ = 0;
  std::size_t stray_words_ = 0;  ///< after a number
  std::size_t malformed_ = 0;    ///< cells that start like a number
  bool elided_ = false;
  bool is_sound_ = true;  ///< but for cuts
};

}  // namespace

TextRow take_row(Cursor& in, EntryParser& entries) { return RowSplitter(in, entries).run(); }

bool is_empty_row(std::string_view line) {
  line = trim(line, " \t,;|");
  return line.empty() ||
         (line.size() > 2 && line.find_first_not_of(" \t,;|-=+:_*`") == std::string_view::npos);
}

}  // namespace qroof::formats
