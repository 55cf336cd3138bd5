#include "engine/io/states/tallies.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <qroof/formats/characters.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/io/states/labels.hpp"
#include "engine/io/states/layout_choice.hpp"
#include "engine/io/states/listed_entries.hpp"

namespace qroof::io {
namespace {

/// Nobody types an amplitude this large, and no tomography has only fewer events.
constexpr double least_largest_tally = 20;
/// No table of counts is larger, and looking costs time.
constexpr Index most_tallies = 1 << 22;

bool names_tallies(std::string_view name) {
  return contains_any(lowercase(name), {"count", "coinc", "tomo_input", "clicks"});
}

bool is_power(Index n, Index base) {
  while (n > 1 && n % base == 0) n /= base;
  return n == 1;
}

/// For two or more qubits, with 3 bases or with 4 or 6 projectors each.
bool is_number_of_settings(Index n) {
  return n > 6 && (is_power(n, 3) || is_power(n, 4) || is_power(n, 6));
}

bool are_tallies(const Array& array, Index first, Index count, Index stride, bool whole) {
  double largest = 0;
  for (Index n = 0; n < count; ++n) {
    const Complex z = array.values[first + n * stride];
    if (z.imag() != 0 || !(z.real() >= 0) || (whole && z != std::floor(z.real()))) return false;
    largest = std::max(largest, z.real());
  }
  return largest > least_largest_tally;
}

/// A row for each setting, with counts in some column.
bool has_column_of_tallies(const Array& array) {
  if (array.shape.size() != 2 || array.shape[0] == array.shape[1] ||
      !is_number_of_settings(array.shape[0])) {
    return false;
  }
  const Shape strides = strides_of(array);
  for (Index column = 0; column < array.shape[1]; ++column) {
    const Index first = column * strides[1];
    if (are_tallies(array, first, array.shape[0], strides[0], false) &&
        !is_index_sequence(&array.values[first], array.shape[0], strides[0])) {
      return true;
    }
  }
  return false;
}

}  // namespace

bool holds_tallies(const Array& array, const std::string& name, Index dimension) {
  if (are_polarisation_settings(array.row_labels) ||
      are_polarisation_settings(array.column_labels)) {
    return true;
  }
  const Index size = std::ssize(array.values);
  const Shape shape = without_unit_axes(array.shape);
  // A square matrix is refused later for its trace, or repaired if the user asks for that.
  const bool is_square = shape.size() == 2 && shape[0] == shape[1];
  if (!are_tallies(array, 0, size, 1, true) || (is_square && !is_power(size, 6))) return false;
  return names_tallies(name) || has_pauli_labels(array) ||
         std::any_of(array.column_labels.begin(), array.column_labels.end(), names_tallies) ||
         (size != dimension && !is_power(size, 3) && is_number_of_settings(size));
}

void refuse_probabilities(const SharedArray& array) {
  const Index size = std::ssize(array->values);
  Index fractions = 0;
  for (const Complex z : array->values) {
    if (z.imag() != 0 || !(z.real() >= 0)) return;
    fractions += z != std::floor(z.real()) ? 1 : 0;
  }
  if (is_power(size, 3) || !is_number_of_settings(size) || 2 * fractions < size ||
      gives_state(array, 0))
    return;
  throw InputError(
      fmt::format("its {} positive numbers are no normalised ket, but look like the probabilities "
                  "or rates of a "
                  "tomography, which are read with {}; if they are amplitudes, give {}",
                  size, option_name("counts", true), option_name("dims")));
}

bool may_hold_tallies(const FileVariables& variables) {
  return std::any_of(variables.begin(), variables.end(), [](const FileVariable& variable) {
    const std::string_view outcome = last_name(variable.name);
    const std::string_view setting = last_name(trim(
        std::string_view(variable.name).substr(0, variable.name.size() - outcome.size()), "."));
    if (names_tallies(variable.name) || are_polarisation_settings(variable.words) ||
        (is_digits(outcome) && !pauli_string(setting).empty())) {
      return true;
    }
    try {
      if (variable.shape.empty() || checked_size(variable.shape) > most_tallies) return false;
      const SharedArray array = variable.load();
      return holds_tallies(*array, "", 0) || has_column_of_tallies(*array);
    } catch (const InputError&) {
      return false;
    }
  });
}

std::string tallies_advice() {
  return "to fit a state to the counts of a tomography, give " + option_name("counts", true);
}

}  // namespace qroof::io
