// What all readings of counts share. Their InputErrors do not name the file.
#pragma once

#include <optional>
#include <qroof/file_content.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "engine/analysis/counts/counts.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/io/counts/count_file.hpp"

namespace qroof::count_formats {

using Numbers = std::vector<Complex>;

/// The fewest projectors that determine eight qubits already exceed the limit on entries.
inline constexpr std::size_t most_fitted_qubits = 7;
inline constexpr double nanosecond = 1e-9;

/// A number in any notation that a state file may use, if that is all the text holds.
std::optional<Complex> number_in(std::string_view text);

/// In lower case, without a unit in brackets, and with nothing but letters and digits.
std::string plain_name(std::string_view name);

/// These throw an InputError unless the number is real, finite and in range.
double as_count(Complex number, std::string_view what = "count");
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
    if (place.empty()) throw;
    throw InputError(place + ": " + error.what());
  }
}

}  // namespace qroof::count_formats
