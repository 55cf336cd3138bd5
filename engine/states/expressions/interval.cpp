#include "engine/states/expressions/interval.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <vector>

namespace qroof::described {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();
constexpr Interval whole_line{-endless, endless};
/// In units of the last place. The C libraries in use stay within 3 for these functions.
constexpr int function_error = 8;

Interval widened(Interval x, int last_places = 1) {
  if (std::isnan(x.low) || std::isnan(x.high)) return whole_line;
  for (int i = 0; i < last_places; ++i) {
    x = {std::nextafter(x.low, -endless), std::nextafter(x.high, endless)};
  }
  return x;
}

Interval not_negative(Interval x) { return {std::max(x.low, 0.0), x.high}; }

/// For a function that only rises or only falls on its domain.
Interval monotone(double (*f)(double), Interval x, Interval domain = whole_line) {
  if (x.high < domain.low || x.low > domain.high) return whole_line;
  const double a = f(std::max(x.low, domain.low));
  const double b = f(std::min(x.high, domain.high));
  return widened({std::min(a, b), std::max(a, b)}, function_error);
}

Interval magnitude(Interval x) {
  return {std::max({x.low, -x.high, 0.0}), std::max(-x.low, x.high)};
}

/// A sum that comes out as zero is exact.
Interval sum_of(Interval a, Interval b) {
  const Interval sum{a.low + b.low, a.high + b.high};
  const Interval wide = widened(sum);
  return {sum.low == 0 ? 0 : wide.low, sum.high == 0 ? 0 : wide.high};
}

/// For a function that is monotone in each argument. A zero that comes from a zero is exact.
template <class Function>
Interval over_corners(Function f, Interval a, Interval b, int last_places) {
  Interval all{endless, -endless};
  for (const double x : {a.low, a.high}) {
    for (const double y : {b.low, b.high}) {
      const double z = f(x, y);
      const Interval corner = widened({z, z}, z == 0 && (x == 0 || y == 0) ? 0 : last_places);
      all = {std::min(all.low, corner.low), std::max(all.high, corner.high)};
    }
  }
  return all;
}

Interval product_of(Interval a, Interval b) {
  return over_corners([](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; }, a, b, 1);
}

Interval quotient_of(Interval a, Interval b) {
  if (b.low <= 0 && b.high >= 0) return whole_line;
  return over_corners([](double x, double y) { return x / y; }, a, b, 1);
}

Interval power_of(Interval base, Interval exponent) {
  const auto corners = [&](Interval x) {
    return over_corners([](double a, double b) { return std::pow(a, b); }, x, exponent,
                        function_error);
  };
  const double n = exponent.low;
  if (n == exponent.high && n == std::floor(n)) {
    if (std::fmod(n, 2) == 0) return not_negative(corners(magnitude(base)));
    return n < 0 && base.low <= 0 && base.high >= 0 ? whole_line : corners(base);
  }
  // A negative base has real powers only for whole exponents.
  if (base.high < 0 || (base.low < 0 && std::ceil(n) <= exponent.high)) return whole_line;
  return not_negative(corners({std::abs(std::max(base.low, 0.0)), std::abs(base.high)}));
}

/// Errs towards yes.
bool may_hold_multiple(Interval x, double offset, double period) {
  const double margin = 1e-14 * (1 + magnitude(x).high);
  return !(std::ceil((x.low - offset) / period - margin) > (x.high - offset) / period + margin);
}

/// `peak` is where the wave is 1.
Interval wave(double (*f)(double), double peak, Interval x) {
  constexpr double pi = std::numbers::pi;
  const Interval ends = monotone(f, x);
  return {may_hold_multiple(x, peak + pi, 2 * pi) ? -1 : ends.low,
          may_hold_multiple(x, peak, 2 * pi) ? 1 : ends.high};
}

Interval enclosure_of(Operation operation, Interval a, Interval b) {
  using enum Operation;
  constexpr double pi = std::numbers::pi;
  constexpr Interval from_zero{0, endless};
  // clang-format off
  switch (operation) {
    case abs: return magnitude(a);
    case floor: return {std::floor(a.low), std::floor(a.high)};
    case sqrt: return not_negative(monotone(::sqrt, a, from_zero));
    case exp: return not_negative(monotone(::exp, a));
    case log: return monotone(::log, a, from_zero);
    case log2: return monotone(::log2, a, from_zero);
    case log10: return monotone(::log10, a, from_zero);
    case sin: return wave(::sin, pi / 2, a);
    case cos: return wave(::cos, 0, a);
    case tan: return may_hold_multiple(a, pi / 2, pi) ? whole_line : monotone(::tan, a);
    case asin: return monotone(::asin, a, {-1, 1});
    case acos: return monotone(::acos, a, {-1, 1});
    case atan: return monotone(::atan, a);
    case sinh: return monotone(::sinh, a);
    case cosh: return monotone(::cosh, magnitude(a));
    case tanh: return monotone(::tanh, a);
    case min: return {std::min(a.low, b.low), std::min(a.high, b.high)};
    case max: return {std::max(a.low, b.low), std::max(a.high, b.high)};
    case negate: return {-a.high, -a.low};
    case add: return sum_of(a, b);
    case subtract: return sum_of(a, {-b.high, -b.low});
    case multiply: return product_of(a, b);
    case divide: return quotient_of(a, b);
    default: return power_of(a, b);
  }
  // clang-format on
}

}  // namespace

Interval enclosure(const Expression& expression, const std::map<std::string, Interval>& names) {
  std::vector<Interval> values;
  for (const Term& term : expression.terms()) {
    const double x = term.number;
    if (term.operation == Operation::imaginary || term.name == "i") return whole_line;
    if (term.operation == Operation::number) {
      // A decimal such as 0.1 was rounded when it was read.
      values.push_back(widened({x, x}, x == std::floor(x) && x < 0x1p53 ? 0 : 1));
    } else if (term.name == "pi" || term.name == "π") {
      values.push_back(widened({std::numbers::pi, std::numbers::pi}));
    } else if (term.operation == Operation::name) {
      const auto known = names.find(term.name);
      if (known == names.end()) return whole_line;
      values.push_back(known->second);
    } else {
      values.push_back(enclosure_of(term.operation, values[term.left], values[term.right]));
    }
  }
  return values.back();
}

}  // namespace qroof::described
