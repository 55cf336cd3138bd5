#include "literals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/plain_text.hpp>
#include <qroof/formats/unicode.hpp>
#include <string>
#include <utility>
#include <vector>

#include "mathematica.hpp"

namespace qroof::formats {
namespace {

constexpr std::string_view white_space = " \t\n";

bool is_opener(char c) { return is_one_of(c, "[{(") || c == latex_open; }

/// Moves past a name that only says what type the array has, if a bracket follows it.
bool reach_opener(Cursor& in) {
  if (is_opener(in.peek())) return true;
  Cursor next = in;
  skip_module(next);
  const std::string name = lowercase(next.take_while(is_letter));
  next.take_while(is_digit);
  if (!name.empty() && next.take('{')) {  // Julia's type parameters
    next.take_while([](char c) { return is_letter(c) || is_digit(c) || is_one_of(c, "{}"); });
  }
  const bool element_type = is_any(name, {"complexf", "float", "any"}) ||
                            (name == "complex" && next.since(in.at).ends_with('}'));
  const bool container = is_any(name, {"array", "asarray", "matrix", "vector", "tensor", "qobj",
                                       "densitymatrix", "statevector", "matrixform", "n"});
  if (!(next.peek() == '[' && element_type) && !(is_one_of(next.peek(), "([") && container)) {
    return false;
  }
  in = next;
  return true;
}

bool at_keyword_argument(Cursor in) {
  if (in.take_while([](char c) { return is_letter(c) || c == '_'; }).empty()) return false;
  in.skip(" ");
  return in.peek() == '=';
}

/// How the entries between one pair of brackets fall into rows.
struct RowBreaks {
  struct Row {
    std::size_t offset;
    Index entries;
  };
  std::vector<Row> rows;
  bool has_semicolon = false;
  std::optional<Cursor> dots;  ///< where "..." ended a line
};

class LiteralParser {
 public:
  LiteralParser(Cursor& in, EntryParser& entries, const InputFile& file, Warnings& warnings)
      : in_(in), entries_(entries), file_(file), warnings_(warnings) {}

  /// An array with its factors: 0.5 * [1 0; 0 1]', or [1 0 0 1] / sqrt(2).
  std::optional<Array> scaled_array() {
    const Clues clues = entries_.clues;
    const std::optional<Complex> scale = leading_factor();
    entries_.clues = clues;
    if (!scale) return std::nullopt;
    std::optional<Array> sparse = take_sparse_array(in_, entries_);
    if (!sparse && !reach_opener(in_)) return std::nullopt;
    Array array = sparse ? std::move(*sparse) : Array{};
    if (!sparse) array.shape = list(array.values, 1, false);
    if (*scale != 1.0) {
      for (Complex& z : array.values) z *= *scale;
    }
    while (apply_suffix(array)) in_.skip(" \t");
    return array;
  }

 private:
  /// 1 if there is none; nothing if the number is not a factor of an array.
  std::optional<Complex> leading_factor() {
    const std::optional<Quantity> factor = entries_.product(in_);
    if (!factor) return in_.take('-') ? -1 : 1;
    Cursor latex = in_;
    latex.skip(" \t\n*");
    Cursor inside = latex;
    inside.skip(" \t\n([");
    if (inside.peek() == latex_open) {
      in_ = latex;
      return factor->value;
    }
    in_.skip(" ");
    // In "3 [1 0]", the 3 is rather the number of a row.
    if (in_.take('*') || in_.take(".*") || (!factor->is_numeral && is_one_of(in_.peek(), "[{"))) {
      in_.skip(" ");
      return factor->value;
    }
    return std::nullopt;
  }

  bool apply_suffix(Array& array) {
    const bool adjoint = in_.take('\'');
    if (adjoint || in_.take(".'") || in_.take(".T") || in_.take("^T") || in_.take("^{T}")) {
      std::reverse(array.shape.begin(), array.shape.end());
      array.column_major = !array.column_major;
      for (Complex& z : array.values) z = adjoint ? std::conj(z) : z;
      return true;
    }
    in_.skip(" \t");
    const bool divides = in_.take('/') || in_.take("./");
    if (!divides && !in_.take('*') && !in_.take(".*")) return false;
    in_.skip(" ");
    const std::optional<Quantity> factor = entries_.factor(in_);
    if (!factor) throw unreadable_entry(in_);
    for (Complex& z : array.values) z = divides ? z / factor->value : z * factor->value;
    return true;
  }

  bool at_inner_list() {
    Cursor probe = in_;
    if (!is_one_of(probe.peek(), "[{")) {
      const Clues clues = entries_.clues;
      const bool is_entry = entries_.factor(probe).has_value();
      entries_.clues = clues;
      if (is_entry) return false;
    }
    return reach_opener(probe);
  }

  /// Whether the list that opened at `start` ends here. If so, moves past its end.
  bool take_end(std::size_t start) {
    const char open = in_.text[start];
    if (open == '(' && at_keyword_argument(in_)) seek_on_level(in_, "");
    if (in_.done()) throw TextError(start, "this bracket is never closed; is the file cut short?");
    return in_.take(closing_bracket(open));
  }

  /// `is_row` holds inside another list, where the end of a line only wraps it.
  Shape list(std::vector<Complex>& values, std::size_t depth, bool is_row) {
    check_nesting(depth);
    const std::size_t start = in_.at++;
    in_.skip(white_space);
    if (!at_inner_list()) return flat_list(values, start, is_row);

    Shape inner;
    Index count = 0;
    for (; !take_end(start); ++count) {
      const Cursor item = in_;
      if (!at_inner_list()) {
        if (!entries_.factor(in_)) throw unreadable_entry(item);
        throw TextError(item.at, "a number stands here among lists");
      }
      reach_opener(in_);
      const Shape shape = list(values, depth + 1, is_row || is_one_of(in_.text[start], "[{"));
      if (count > 0 && shape != inner) {
        if (shape.size() == 1 && inner.size() == 1) throw ragged_row(item.at, shape[0], inner[0]);
        throw TextError(item.at, fmt::format("this is a {} array, but those before it are {}",
                                             format_shape(shape), format_shape(inner)));
      }
      inner = shape;
      in_.skip(" \t\n,;");
    }
    if (count > 1) inner.insert(inner.begin(), count);
    return inner;
  }

  /// Moves past what separates two entries, and tells whether a new row starts.
  bool take_separator(RowBreaks& breaks, bool lines_are_rows) {
    int commas = 0;
    int semicolons = 0;
    bool new_line = false;
    const std::size_t start = in_.at;
    for (;; ++in_.at) {
      if (in_.rest().starts_with("...") && trim(in_.rest_of_line()) == "...") {
        breaks.dots = in_;
        in_.next_line();
        in_.skip(" \t");
      }
      if (!is_one_of(in_.peek(), " \t\n,;")) break;
      commas += in_.peek() == ',';
      semicolons += in_.peek() == ';';
      new_line = new_line || in_.peek() == '\n';
    }
    // Three semicolons part the matrices of a stack in Julia.
    if (commas > 1 || semicolons == 2) throw TextError(start, "an entry is missing here");
    breaks.has_semicolon = breaks.has_semicolon || semicolons > 0;
    return semicolons > 0 || (new_line && commas == 0 && lines_are_rows);
  }

  Shape flat_list(std::vector<Complex>& values, std::size_t start, bool is_row) {
    const bool latex = in_.text[start] == latex_open;
    Cursor comma = in_;
    seek_on_level(comma, ",");
    const Surroundings where{!latex && comma.peek() != ',', true, is_row || latex};
    const std::size_t first = values.size();
    RowBreaks breaks;
    for (bool new_row = true; !take_end(start);) {
      const Cursor item = in_;
      const std::optional<Complex> value = entries_.entry(in_, where);
      if (!value || !is_finite(*value) || !(in_.done() || is_one_of(in_.peek(), " \t\n,;)]}"))) {
        throw unreadable_entry(item);
      }
      if (new_row) breaks.rows.push_back({item.at, 0});
      ++breaks.rows.back().entries;
      values.push_back(*value);
      if (std::ssize(values) > max_entries) checked_size({std::ssize(values)});
      new_row = take_separator(breaks, !where.lines_wrap);
    }
    // MATLAB continues a line with the same dots with which NumPy leaves entries out.
    if (breaks.dots && !breaks.has_semicolon) throw unreadable_entry(*breaks.dots);
    const auto count = static_cast<Index>(values.size() - first);
    if (breaks.rows.size() < 2) return {count};
    if (!breaks.has_semicolon && is_wrapped_ket(breaks, &values[first], count)) return {count};
    for (const auto& [offset, entries] : breaks.rows) {
      if (entries != breaks.rows[0].entries)
        throw ragged_row(offset, entries, breaks.rows[0].entries);
    }
    return {std::ssize(breaks.rows), breaks.rows[0].entries};
  }

  /// A line of a list is a row in MATLAB and Julia, but NumPy only wraps a long vector.
  bool is_wrapped_ket(const RowBreaks& breaks, const Complex* first, Index count) {
    const Index width = breaks.rows[0].entries;
    const auto is_full = [width](const RowBreaks::Row& row) { return row.entries == width; };
    if (width == 1 || breaks.rows.back().entries > width ||
        !std::all_of(breaks.rows.begin(), breaks.rows.end() - 1, is_full)) {
      return false;
    }
    const Array ket{{count}, {first, first + count}};
    if (!file_.rate(ket, count).is_state) return false;
    const bool is_table = is_full(breaks.rows.back());
    if (is_table && count == width * width &&
        file_.rate({{width, width}, ket.values}, width).is_state) {
      return false;
    }
    if (is_table && warnings_.empty()) {
      warnings_.push_back(fmt::format("read {} lines of {} entries as one wrapped list of {}",
                                      breaks.rows.size(), width, count));
    }
    return true;
  }

  Cursor& in_;
  EntryParser& entries_;
  const InputFile& file_;
  Warnings& warnings_;
};

}  // namespace

TextError ragged_row(std::size_t offset, Index entries, Index expected) {
  return {offset, fmt::format("this row has {} {}, but the first has {}", entries,
                              entries == 1 ? "entry" : "entries", expected)};
}

std::optional<Array> take_literal(Cursor& in, EntryParser& entries, const InputFile& file,
                                  Warnings& warnings) {
  Cursor next = in;
  LiteralParser parser(next, entries, file, warnings);
  std::optional<Array> array = parser.scaled_array();
  if (!array) return array;

  // Further arrays on the line are added (re + 1j * im) or stand side by side ({1, 0} {0, 0}).
  const Shape shape = array->shape;
  Index side_by_side = 1;
  while (true) {
    next.skip(" \t,.");
    if (next.at_line_end() || next.peek() == ';') break;
    const std::size_t start = next.at;
    const double sign = next.take('+') ? 1 : next.take('-') ? -1 : 0;
    if (sign != 0) next.skip(white_space);
    const std::optional<Array> other = parser.scaled_array();
    if (!other || other->shape != shape || other->column_major || array->column_major ||
        (sign != 0 && side_by_side > 1)) {
      throw TextError(start, fmt::format("cannot understand '{}' after the array",
                                         excerpt(Cursor{in.text, start}.rest_of_line())));
    }
    if (sign == 0) {
      array->values.insert(array->values.end(), other->values.begin(), other->values.end());
      checked_size({++side_by_side, std::ssize(other->values)});
      continue;
    }
    for (std::size_t n = 0; n < other->values.size(); ++n) {
      array->values[n] += sign * other->values[n];
    }
  }
  if (side_by_side > 1) array->shape.insert(array->shape.begin(), side_by_side);
  next.skip("; \t");
  in = next;
  return array;
}

}  // namespace qroof::formats
