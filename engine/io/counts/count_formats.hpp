// One parser for each way to write counts down. Their InputErrors do not name the file.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/analysis/counts/counts.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/io/readers/raw_content.hpp"

namespace qroof::count_formats {

using Numbers = std::vector<Complex>;

/// Labels or Pauli settings beside their counts, or the Kwiat library's table. `row_name` is what a
/// message calls a row.
Counts from_table(const io::Sheet& sheet, std::string_view row_name);

/// Whether some row has a label or a Pauli setting, and a number.
bool has_labels(const io::Sheet& sheet);

/// Nothing if the text is no JSON, or holds arrays that are for `from_arrays`.
std::optional<Counts> from_json(std::string_view text);

/// Measurement operators or kets beside their counts, or the Kwiat library's table. `wanted` names
/// the counts, or is empty.
Counts from_arrays(const Variables& variables, const std::string& wanted);

/// A number in any notation that a state file may use, if that is all the text holds.
std::optional<Complex> number_in(std::string_view text);

/// In lower case, without a unit in brackets, and with nothing but letters and digits.
std::string plain_name(std::string_view name);
bool names_counts(std::string_view name);
bool names_times(std::string_view name);
bool names_outcomes(std::string_view name);

/// These throw an InputError unless the number is real, finite and in range.
double as_count(Complex number);
double as_positive(Complex number, std::string_view what);

/// Throws an InputError if so many kets are too large to fit.
void check_size(Index kets, Index dimension);
/// 2ⁿ, or an InputError if no tomography of so many qubits could be fitted.
Index dimension_of_qubits(std::size_t qubits);

/// Runs `step`, and puts the place before its error.
template <class Step>
auto at_place(const std::string& place, Step step) {
  try {
    return step();
  } catch (const InputError& error) {
    throw InputError(place + ": " + error.what());
  }
}

}  // namespace qroof::count_formats
