// A product of Paulis that names its qubits: "X0 Y1",  "X(q0)*Y(q1)", or pyQuil's
// "Z0_0 * Z0_1→(1+0j)*X0Y1".
#pragma once

#include <algorithm>
#include <charconv>
#include <optional>
#include <qroof/formats/cursor.hpp>
#include <vector>

namespace qroof::formats {

struct PauliFactor {
  char letter;
  Index qubit;
};

/// None for the identity. Nothing, with the cursor left alone, if no such product stands there.
inline std::optional<std::vector<PauliFactor>> take_pauli_factors(Cursor& in) {
  Cursor next = in;
  // pyQuil puts the prepared state first.
  Cursor arrow = in;
  arrow.take_while([](char c) { return is_letter(c) || is_digit(c) || is_one_of(c, "_* "); });
  if (arrow.take("→") || arrow.take("->")) (next = arrow).skip(" ");
  next.take("(1+0j)*") || next.take("1.0*");

  std::vector<PauliFactor> factors;
  bool has_any = false;
  for (Cursor factor = next; is_one_of(factor.peek(), "IXYZ"); factor.skip(" *")) {
    PauliFactor found{factor.text[factor.at++], 0};
    factor.skip("_(q");
    const std::string_view digits = factor.take_while(is_digit);
    const char* end = digits.data() + digits.size();
    const bool has_qubit = std::from_chars(digits.data(), end, found.qubit).ec == std::errc{};
    const auto is_same = [&](const PauliFactor& other) { return other.qubit == found.qubit; };
    if (has_qubit ? std::any_of(factors.begin(), factors.end(), is_same)
                  : found.letter != 'I' || has_any)
      return std::nullopt;
    factor.skip(")");
    if (found.letter != 'I') factors.push_back(found);
    has_any = true;
    next = factor;
  }
  if (!has_any) return std::nullopt;
  in = next;
  return factors;
}

}  // namespace qroof::formats
