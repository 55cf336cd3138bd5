// The numbers of a column, whose points and commas may mark decimals or thousands.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/sheet_marks.hpp>

#include "engine/io/counts/count_table.hpp"
#include "engine/io/files/encoding.hpp"

namespace qroof::count_formats {
namespace {

/// Blanks and apostrophes between digits can only set thousands apart.
std::string without_digit_gaps(std::string_view cell) {
  std::string plain;
  for (formats::Cursor in{cell}; !in.done();) {
    formats::Cursor gap = in;
    const bool is_gap = gap.take(' ') || gap.take('\'') || gap.take('_') || gap.take("\u00A0") ||
                        gap.take("\u202F") || gap.take("\u2009") || gap.take("’");
    if (is_gap && !plain.empty() && formats::is_digit(plain.back()) &&
        formats::Cursor(gap).take_while(formats::is_digit).size() == 3) {
      in = gap;
    }
    plain += cell[in.at++];
  }
  return plain;
}

/// The groups of three digits that follow `mark`, if the cell is like 1.234.567 or 1.234,5; else 0.
int groups_of_thousands(std::string_view cell, char mark) {
  formats::Cursor in{cell};
  const std::string_view first = in.take_while(formats::is_digit);
  if (first.empty() || first.size() > 3 || first[0] == '0') return 0;
  int groups = 0;
  for (; in.take(mark); ++groups) {
    if (in.take_while(formats::is_digit).size() != 3) return 0;
  }
  if (in.take(mark == '.' ? ',' : '.')) in.take_while(formats::is_digit);
  return in.done() ? groups : 0;
}

/// `thousands` is the mark that sets them apart, or NUL. Any other comma is a decimal one.
std::string with_decimal_point(std::string cell, char thousands) {
  if (thousands != '\0' && groups_of_thousands(cell, thousands) > 0) std::erase(cell, thousands);
  std::replace(cell.begin(), cell.end(), ',', '.');
  return cell;
}

std::optional<Complex> plain_number(const std::string& cell) {
  double value = 0;
  const char* end = cell.data() + cell.size();
  const auto read = std::from_chars(cell.data(), end, value);
  return read.ec == std::errc{} && read.ptr == end && std::isfinite(value) ? value
                                                                           : number_in(cell);
}

/// What the cells of a column say about one mark.
struct MarkEvidence {
  const std::string* grouped = nullptr;  ///< a cell that may have thousands
  bool is_certain = false;               ///< 1.234.567 or 1.234,5
  bool is_excluded = false;              ///< 0.5, 1234.567, or 1234 without the mark
  bool has_bare = false;                 ///< 752
  bool has_last_zero = false;            ///< 1.020, which no writer of bare 752 gives for 1.02
  bool has_fraction = false;             ///< not all end in 000
};

MarkEvidence evidence_for(const Words& cells, char mark) {
  MarkEvidence evidence;
  for (const std::string& cell : cells) {
    const int groups = groups_of_thousands(cell, mark);
    if (groups == 0) {
      const bool is_whole = formats::is_digits(cell);
      evidence.is_excluded |= cell.find(mark) != cell.npos || (is_whole && cell.size() > 3);
      evidence.has_bare |= is_whole;
      continue;
    }
    if (evidence.grouped == nullptr) evidence.grouped = &cell;
    evidence.is_certain |= groups > 1 || cell.find(mark == '.' ? ',' : '.') != cell.npos;
    evidence.has_last_zero |= cell.back() == '0';
    evidence.has_fraction |= !cell.ends_with("000");
  }
  return evidence;
}

/// The mark of thousands in a column, or NUL.
char thousands_mark(const CountTable& table, const CountColumn& column) {
  // The columns of a grid were written alike.
  Words cells;
  for (const CountColumn* alike : table.with_role(column.role)) {
    for (const std::string& cell : alike->cells) cells.push_back(without_digit_gaps(cell));
  }
  const bool is_whole = column.role == Role::counts || column.role == Role::shots ||
                        (column.role == Role::singles && !column.meaning.is_rate);
  for (const char mark : {'.', ','}) {
    const MarkEvidence evidence = evidence_for(cells, mark);
    if (evidence.grouped == nullptr || column.role == Role::probability) continue;
    if (evidence.is_certain && !evidence.is_excluded) return mark;
    if (evidence.is_excluded) {
      // 4.900 among whole numbers such as 1234 is a slip, and no fraction of a count.
      const bool all_others_whole = std::all_of(cells.begin(), cells.end(), [&](const auto& cell) {
        return formats::is_digits(cell) || groups_of_thousands(cell, mark) > 0;
      });
      if (!is_whole || !all_others_whole) continue;
    } else if ((evidence.has_bare && (is_whole || evidence.has_last_zero)) ||
               (mark != table.decimal_mark && evidence.has_fraction && (is_whole || mark == ','))) {
      return mark;
    } else if (column.role == Role::shots) {
      return evidence.has_fraction || mark == ',' ? mark : '\0';
    } else if ((mark == '.' && (!evidence.has_fraction || (!is_whole && !evidence.has_bare))) ||
               (!is_whole && column.role != Role::rate)) {
      continue;
    }
    throw InputError(fmt::format(
        "in '{}', the '{}' of {} may mark decimals or thousands; write the numbers without a mark "
        "for thousands",
        excerpt(column.title()), mark, *evidence.grouped));
  }
  return '\0';
}

/// Takes the unit off a time such as "10 ms", and gives it in seconds. 1 if it has none.
double take_unit_of_time(std::string& cell) {
  const std::size_t end = cell.find_last_of("0123456789") + 1;
  const NameMeaning unit = meaning_of(std::string_view(cell).substr(end));
  if (unit.role != Role::time || unit.unit == 0) return 1;
  cell.resize(end);
  return unit.unit;
}

/// 0.01 for 0.25 and for 2.5e-1.
double worth_of_last_digit(const std::string& cell) {
  formats::Cursor in{cell};
  in.take_while(formats::is_digit);
  const auto decimals =
      static_cast<double>(in.take('.') ? in.take_while(formats::is_digit).size() : 0);
  if (in.take('%')) return std::pow(10, -2 - decimals);
  const double exponent = in.skip("eE") ? number_in(in.rest()).value_or(0).real() : 0;
  return in.done() || exponent != 0 ? std::pow(10, exponent - decimals) : 0;
}

}  // namespace

bool is_number_cell(std::string_view cell) {
  if (formats::is_digits(cell)) return true;
  if (!formats::has_digit(cell)) return false;
  const std::string plain = without_digit_gaps(cell);
  return groups_of_thousands(plain, '.') > 0 || groups_of_thousands(plain, ',') > 0 ||
         plain_number(with_decimal_point(plain, '\0')).has_value();
}

ColumnNumbers numbers_of_column(const CountTable& table, const CountColumn& column) {
  Words cells;
  cells.reserve(column.cells.size());
  for (const std::string& cell : column.cells) cells.push_back(without_digit_gaps(cell));
  const char thousands = table.has_plain_numbers ? '\0' : thousands_mark(table, column);
  const std::string_view what = column.role == Role::counts ? "count" : role_name(column.role);
  ColumnNumbers numbers{{}, 1};
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const bool may_have_unit = column.role == Role::time && column.meaning.unit == 0 &&
                               !cells[row].empty() && formats::is_letter(cells[row].back());
    const double unit = may_have_unit ? take_unit_of_time(cells[row]) : 1;
    const std::string cell =
        table.has_plain_numbers ? cells[row] : with_decimal_point(cells[row], thousands);
    numbers.values.push_back(at_place(table.places[row], [&] {
      if (const std::optional<Complex> number = plain_number(cell))
        return unit * as_count(*number, what);
      if (cell.empty()) throw InputError(fmt::format("the {} is missing", what));
      throw InputError(fmt::format("the {} '{}' is not a number{}", what,
                                   excerpt(column.cells[row]), formats::advice_on_cell(cell)));
    }));
    numbers.last_digit = std::min(numbers.last_digit, worth_of_last_digit(cell));
  }
  return numbers;
}

}  // namespace qroof::count_formats
