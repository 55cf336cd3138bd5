#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <qroof/formats/numerals.hpp>
#include <string>

namespace qroof::formats {
namespace {

/// With its sign; empty if there is none.
std::string_view take_exponent(Cursor& in) {
  Cursor next = in;
  if (is_one_of(next.peek(), "eEdDf")) {
    ++next.at;
  } else if (!next.take("*^")) {
    return {};
  }
  const std::size_t start = next.at;
  if (!next.take('-')) next.take('+');
  if (next.take_while(is_digit).empty()) return {};
  in = next;
  return in.since(start);
}

}  // namespace

std::optional<double> take_numeral(Cursor& in, bool decimal_comma) {
  if (!is_digit(in.peek(in.peek() == '.' ? 1 : 0))) return std::nullopt;
  const std::size_t start = in.at;
  in.take_while(is_digit);
  const bool comma = decimal_comma && in.peek() == ',' && is_digit(in.peek(1));
  if (comma || in.peek() == '.') ++in.at;
  in.take_while(is_digit);
  const std::string_view mantissa = in.since(start);
  if (in.skip("`")) in.skip("0123456789.");  // Mathematica's mark of precision
  const bool usual = !comma && in.at == start + mantissa.size() && !is_one_of(in.peek(), "dDf*");
  const std::string_view exponent = take_exponent(in);

  std::string_view spelling = in.since(start);
  std::string respelt;
  if (!usual) {
    respelt.append(mantissa).append("e").append(exponent.empty() ? "0" : exponent);
    std::replace(respelt.begin(), respelt.end(), ',', '.');
    spelling = respelt;
  }
  double value = 0;
  if (std::from_chars(spelling.data(), spelling.data() + spelling.size(), value).ec ==
      std::errc{}) {
    return value;
  }
  return exponent.starts_with('-') ? 0 : std::numeric_limits<double>::infinity();
}

double expect_real(Cursor& in) {
  in.skip(" \t\n");
  const Cursor start = in;
  const bool negative = in.take('-');
  if (!negative) in.take('+');
  const std::optional<double> value = take_numeral(in);
  if (!value || !std::isfinite(*value) || !(in.done() || is_one_of(in.peek(), " \t\n,)"))) {
    throw unreadable_entry(start);
  }
  return negative ? -*value : *value;
}

Index expect_count(Cursor& in) {
  in.skip(" \t\n");
  const std::size_t start = in.at;
  const double value = expect_real(in);
  if (value < 0 || value > 1e15 || value != std::floor(value)) {
    throw TextError(start, fmt::format("{} is not a valid size or index", value));
  }
  return static_cast<Index>(value);
}

}  // namespace qroof::formats
