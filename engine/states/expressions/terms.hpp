// A parsed expression, as it passes from the parser's module to the engine.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace qroof::described {

// clang-format off
/// The functions come first, in the order of `function_names`.
enum class Operation : std::uint8_t {
  abs, floor, sqrt, exp, log, log2, log10, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh,
  min, max, negate, add, subtract, multiply, divide, power, number, imaginary, name
};
inline constexpr std::array function_names{
  "abs", "floor", "sqrt", "exp", "log", "log2", "log10", "sin", "cos", "tan", "asin", "acos",
  "atan", "sinh", "cosh", "tanh", "min", "max"
};
// clang-format on

struct Term {
  Operation operation = Operation::number;
  std::size_t left = 0;  ///< the places of its operands, which come before it
  std::size_t right = 0;
  double number = 0;
  std::string name{};
};

/// Any letter beyond ASCII counts, so that γ is a name.
inline bool starts_a_name(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c & 0x80) != 0;
}
inline bool continues_a_name(char c) { return starts_a_name(c) || (c >= '0' && c <= '9'); }

/// Gives the terms, of which the last is the whole, or else says what is wrong.
using ParseExpression = void(const std::string& text, std::vector<Term>& terms, std::string& error);

}  // namespace qroof::described
