#include "engine/io/counts/count_formats.hpp"

#include <fmt/core.h>

#include <cmath>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/entries.hpp>

namespace qroof::count_formats {

std::optional<Complex> number_in(std::string_view text) {
  // The parser also knows "i" and "pi", but in a table those are names.
  if (!formats::has_digit(text)) return std::nullopt;
  formats::Cursor in{formats::trim(text)};
  const std::optional<Complex> number = formats::EntryParser().entry(in, {});
  return in.done() ? number : std::nullopt;
}

std::string plain_name(std::string_view name) {
  std::string plain = formats::lowercase(name.substr(0, name.find_first_of("([/")));
  std::erase_if(plain, [](char c) { return !formats::is_letter(c) && !formats::is_digit(c); });
  return plain;
}

double as_count(Complex number, std::string_view what) {
  if (number.imag() != 0 || !std::isfinite(number.real())) {
    throw InputError(fmt::format("the {} must be real and finite", what));
  }
  if (number.real() < 0) {
    throw InputError(fmt::format("the {} {} is negative; give raw counts, with nothing subtracted",
                                 what, number.real()));
  }
  return number.real();
}

double as_positive(Complex number, std::string_view what) {
  // Products of a few such factors stay far from overflow.
  constexpr double widest = 1e30;
  if (number.imag() == 0 && number.real() > 1 / widest && number.real() < widest)
    return number.real();
  throw InputError(fmt::format("the {} must be positive and finite, not {}", what, number.real()));
}

void check_size(Index kets, Index dimension) {
  if (kets <= max_counted_entries / dimension) return;
  throw InputError(fmt::format(
      "the measurements of dimension {} have more than {} entries, which is too many to fit",
      dimension, max_counted_entries));
}

Index dimension_of_qubits(std::size_t qubits) {
  if (qubits >= 1 && qubits <= most_fitted_qubits) return Index{1} << qubits;
  throw InputError(
      fmt::format("counts may be of 1 to {} qubits, not {}", most_fitted_qubits, qubits));
}

}  // namespace qroof::count_formats
