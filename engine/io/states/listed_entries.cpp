#include "engine/io/states/listed_entries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/unicode.hpp>
#include <set>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/io/files/limits.hpp"
#include "engine/io/states/labels.hpp"

namespace qroof::io {
namespace {

/// Expectations that a table lists in one column, or in one row.
struct Series {
  std::string heading;
  std::vector<Complex> values;
};

struct PauliTable {
  Words strings;
  std::vector<Series> series;
};

/// Rows and columns both go by I, X, Y, Z. So do those of a process matrix, which has a trace of 1.
bool is_correlation_matrix(const Array& table) {
  if (table.shape.size() != 2 || table.shape[0] != table.shape[1] || !is_real(table)) return false;
  const auto identity_in = [](const Words& labels) {
    return std::find_if(labels.begin(), labels.end(),
                        [](const std::string& label) {
                          return pauli_string(label).find_first_not_of('I') == std::string::npos;
                        }) -
           labels.begin();
  };
  const Index row = identity_in(table.row_labels);
  const Index column = identity_in(table.column_labels);
  if (row == table.shape[0] || column == table.shape[1]) return true;  // to be refused for that
  const Shape strides = strides_of(table);
  constexpr double rounding = 1e-6;
  const auto is_zero = [](Complex z) { return z == 0.0; };
  return std::abs(table.values[row * strides[0] + column * strides[1]] - 1.0) < rounding &&
         std::count_if(table.values.begin(), table.values.end(), is_zero) + 1 <
             std::ssize(table.values);
}

/// The Pauli strings that head the columns, after any first column of times.
Words pauli_heading(const Array& table) {
  const Words& labels = table.column_labels;
  const bool has_first = !labels.empty() && pauli_string(labels[0]).empty();
  Words strings(labels.begin() + (has_first ? 1 : 0), labels.end());
  return are_pauli_strings(strings) ? strings : Words{};
}

PauliTable pauli_table(const Array& table) {
  const std::vector<Complex> values = row_major_values(table);
  const Index width = table.shape.back();
  const Index rows = std::ssize(values) / width;
  const Words heading = pauli_heading(table);
  PauliTable found;
  if (!are_pauli_strings(table.row_labels)) {
    found.strings = heading;
    for (Index row = 0; row < rows; ++row) {
      const auto end = values.begin() + (row + 1) * width;
      found.series.push_back({std::ssize(table.row_labels) == rows ? table.row_labels[row] : "",
                              {end - std::ssize(heading), end}});
    }
  } else if (std::ssize(heading) == width) {
    for (const std::string& row : table.row_labels) {
      for (const std::string& column : heading) found.strings.push_back(row + column);
    }
    found.series.push_back({"", values});
  } else {
    found.strings = table.row_labels;
    for (Index column = 0; column < width; ++column) {
      Series& series = found.series.emplace_back();
      if (!table.column_labels.empty()) series.heading = table.column_labels[column];
      for (Index row = 0; row < rows; ++row) series.values.push_back(values[row * width + column]);
    }
  }
  for (std::string& string : found.strings) string = pauli_string(string);
  return found;
}

/// Drops error bars and numbers of shots.
void keep_expectations(std::vector<Series>& all) {
  constexpr double largest_expectation = 1.5;  // 1, and what correcting for readout may add
  std::vector<Series> kept;
  for (Series& series : all) {
    const auto any = [&](auto test) {
      return std::any_of(series.values.begin(), series.values.end(), test);
    };
    const bool is_signed = any([](Complex z) { return z.real() < 0; });
    const bool follows_as_error =
        !kept.empty() && !is_signed &&
        (series.heading.empty() || contains_any(lowercase(series.heading), {"sig", "σ", "delta"}));
    if (any([](Complex z) { return std::abs(z) > largest_expectation; }) ||
        names_errors(series.heading) || (follows_as_error && all.size() <= 3)) {
      continue;
    }
    kept.push_back(std::move(series));
  }
  all = std::move(kept);
}

void require_every_pauli(const Words& strings) {
  const std::set<std::string> present(strings.begin(), strings.end());
  if (present.size() < strings.size()) throw InputError("a Pauli string is listed twice");
  // Ends at the first that is missing, so long strings cost nothing.
  constexpr std::string_view letters = "IXYZ";
  for (std::string next(strings[0].size(), 'I');;) {
    const std::size_t place = next.find_last_not_of('Z');
    if (place == std::string::npos) return;
    next[place] = letters[letters.find(next[place]) + 1];
    std::fill(next.begin() + static_cast<Index>(place) + 1, next.end(), 'I');
    if (!present.contains(next)) {
      throw InputError(
          fmt::format("the table of Pauli expectations lacks {}; list every one, with 0 for those "
                      "that vanish, or give {} for the least roof that fits these",
                      excerpt(next), option_name("partial", true)));
    }
  }
}

/// A Pauli string has one entry in each column: a power of i, at the row with some bits flipped.
void add_pauli(const std::string& string, Complex weight, Complex* matrix) {
  std::size_t flips = 0;
  std::size_t signs = 0;
  for (const char letter : string) {
    flips = 2 * flips + (is_one_of(letter, "XY") ? 1 : 0);
    signs = 2 * signs + (is_one_of(letter, "YZ") ? 1 : 0);
    if (letter == 'Y') weight *= Complex(0, 1);
  }
  const std::size_t d = std::size_t{1} << string.size();
  for (std::size_t column = 0; column < d; ++column) {
    matrix[(column ^ flips) * d + column] +=
        std::popcount(column & signs) % 2 == 0 ? weight : -weight;
  }
}

}  // namespace

std::optional<Layout> coordinate_layout(const Array& table, Index dimension) {
  if (table.shape.size() != 2 || table.shape[0] < 2 || table.shape[1] < 3 || table.shape[1] > 4) {
    return std::nullopt;
  }
  const Index lines = table.shape[0];
  const Shape strides = strides_of(table);
  const auto cell = [&](Index line, Index column) {
    return table.values[line * strides[0] + column * strides[1]];
  };
  Index lowest = std::numeric_limits<Index>::max();
  Index highest = 0;
  for (Index n = 0; n < 2 * lines; ++n) {
    const Complex index = cell(n / 2, n % 2);
    if (index != std::floor(std::abs(index.real())) || index.real() > max_matrix_dimension)
      return std::nullopt;
    lowest = std::min(lowest, static_cast<Index>(index.real()));
    highest = std::max(highest, static_cast<Index>(index.real()));
  }
  const Index span = highest - lowest + 1;
  const Index d = span * span == lines && lowest <= 1 && dimension == 0 ? span : dimension;
  if (d < 2 || d > max_matrix_dimension || (lowest != 0 && highest != d)) return std::nullopt;
  const Index first = lowest == 0 ? 0 : 1;
  if (highest - first >= d) return std::nullopt;

  std::vector<Index> places(lines);
  for (Index line = 0; line < lines; ++line) {
    places[line] = (static_cast<Index>(cell(line, 0).real()) - first) * d +
                   static_cast<Index>(cell(line, 1).real()) - first;
  }
  std::vector<bool> taken(d * d);
  for (const Index place : places) {
    if (taken[place]) return std::nullopt;
    taken[place] = true;
  }
  Array matrix = zero_matrix(d, d);
  for (Index line = 0; line < lines; ++line) {
    const Complex imag = table.shape[1] == 4 ? cell(line, 3) : 0;
    matrix.values[places[line]] = cell(line, 2) + Complex(0, 1) * imag;
  }
  Layout layout = derived_layout(std::move(matrix), "each entry after its row and column");
  layout.needs_proof = lines < d * d;
  return layout;
}

bool has_pauli_labels(const Array& table) {
  const bool in_rows = are_pauli_strings(table.row_labels);
  const bool in_columns = !pauli_heading(table).empty();
  if (table.shape.size() > 2) return false;
  if (in_rows && in_columns) return is_correlation_matrix(table);
  // One letter each may as well name the axes of a 3×3 matrix, or the columns of a plot.
  const bool is_square = table.shape.size() == 2 && table.shape[0] == table.shape[1];
  if (in_rows) return !is_square && pauli_string(table.row_labels[0]).size() > 1;
  return in_columns && !is_square && pauli_string(table.column_labels.back()).size() > 1;
}

std::optional<Layout> pauli_layout(const Array& table) {
  PauliTable found = pauli_table(table);
  keep_expectations(found.series);
  if (found.series.empty()) return std::nullopt;
  require_every_pauli(found.strings);
  const std::string identity(found.strings[0].size(), 'I');
  const bool has_identity = std::count(found.strings.begin(), found.strings.end(), identity) > 0;
  const Index d = Index{1} << identity.size();
  Array states{{std::ssize(found.series), d, d}};
  states.values.resize(checked_size(states.shape));
  states.dims.assign(identity.size(), 2);
  Complex* matrix = states.values.data();
  const double scale = 1 / static_cast<double>(d);
  for (const Series& series : found.series) {
    if (!has_identity) add_pauli(identity, scale, matrix);
    for (std::size_t n = 0; n < found.strings.size(); ++n) {
      add_pauli(found.strings[n], scale * series.values[n], matrix);
    }
    matrix += d * d;
  }
  return derived_layout(std::move(states), "from Pauli expectations");
}

}  // namespace qroof::io
