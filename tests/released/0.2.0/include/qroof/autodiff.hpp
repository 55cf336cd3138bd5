// Numbers that record what is computed from them, so that it can be differentiated exactly:
//
//   const qroof::ad::Complex determinant = psi[0] * psi[3] - psi[1] * psi[2];
//   const qroof::ad::Real concurrence = 2 * abs(determinant);
//
// They mix with double and std::complex. Call the functions without `std::`.
//
//   both kinds   + − * /  abs  sqrt  exp  log  pow
//   Complex      conj  real  imag  norm
//   Real         log2  min  max  <  >  <=  >=
//
// Zero is safe: x log x is 0 there, and abs, sqrt and pow have a finite slope. A Real that rounding
// left less than 1e-12 below zero counts as zero under sqrt, log and pow.
#pragma once

#include <cmath>
#include <limits>
#include <numbers>
#include <qroof/detail/tape.hpp>

namespace qroof::inline sdk {

namespace detail {

/// A node of a tape or, without a tape, a constant.
struct Term {
  Tape* tape = nullptr;
  Index node = 0;
  Complex constant{};

  [[nodiscard]] Index on(Tape& host) const {
    return tape != nullptr ? node : host.push({.constant = constant});
  }
  [[nodiscard]] bool is(double x) const { return tape == nullptr && constant == x; }
};

inline Complex fold(Op op, Complex a, Complex b) {
  switch (op) {
    case Op::add:
      return a + b;
    case Op::subtract:
      return a - b;
    case Op::multiply:
      return a * b;
    case Op::divide:
      return a / b;
    case Op::conjugate:
      return std::conj(a);
    case Op::norm:
      return std::norm(a);
    case Op::abs:
      return std::abs(a);
    case Op::less:
      return a.real() < b.real() ? 1 : 0;
    default:
      return a.real();
  }
}

[[gnu::noinline]] inline Term record(Op op, const Term& a, const Term& b) {
  Tape* tape = a.tape != nullptr ? a.tape : b.tape;
  if (tape == nullptr) return {.constant = fold(op, a.constant, b.constant)};
  if ((op == Op::add && a.is(0)) || (op == Op::multiply && a.is(1))) return b;
  return {tape, tape->push({op, a.on(*tape), b.on(*tape)})};
}
inline Term record(Op op, const Term& a) { return record(op, a, a); }

[[gnu::noinline]] inline Term record(JetFunction function, const Term& a, double parameter = 0) {
  if (a.tape == nullptr) return {.constant = function(a.constant, parameter).value};
  return {a.tape, a.tape->push({Op::function, a.node, a.node, parameter, function})};
}

inline Term whole_power(const Term& base, int exponent) {
  if (exponent < 0) return record(Op::divide, {.constant = 1}, whole_power(base, -exponent));
  if (exponent <= 1) return exponent == 0 ? Term{.constant = 1} : base;
  const Term half = whole_power(base, exponent / 2);
  const Term square = record(Op::multiply, half, half);
  return exponent % 2 == 0 ? square : record(Op::multiply, square, base);
}

inline Term power(JetFunction function, const Term& base, double exponent) {
  const bool whole = exponent == std::floor(exponent) && std::abs(exponent) <= 1e9;
  return whole ? whole_power(base, static_cast<int>(exponent)) : record(function, base, exponent);
}

/// Below this, a number is zero: its slopes would overflow in the chain rule.
inline constexpr double negligible = 1e-150;
inline bool is_zero(double x) { return x < negligible && x > -1e-12; }

inline Jet real_power(Complex z, double exponent) {
  const double x = z.real();
  if (exponent > 0 && is_zero(x)) return {0, 0};
  const double value = exponent == 0.5 ? std::sqrt(x) : std::pow(x, exponent);
  return {value, exponent * value / x};
}
inline Jet real_log(Complex z, double /*unused*/) {
  if (is_zero(z.real())) return {std::log(negligible), 0};
  return {std::log(z.real()), 1 / z.real()};
}
inline Jet real_exp(Complex z, double /*unused*/) {
  const double value = std::exp(z.real());
  return {value, value};
}
inline Jet complex_power(Complex z, double exponent) {
  if (exponent > 0 && std::norm(z) < negligible * negligible) return {0, 0};
  const Complex value = exponent == 0.5 ? std::sqrt(z) : std::pow(z, exponent);
  return {value, exponent * value / z};
}
inline Jet complex_log(Complex z, double /*unused*/) {
  if (std::norm(z) < negligible * negligible) return {std::log(negligible), 0};
  return {std::log(z), 1.0 / z};
}
inline Jet complex_exp(Complex z, double /*unused*/) {
  const Complex value = std::exp(z);
  return {value, value};
}

}  // namespace detail

namespace ad {

struct Real {
  Real(double x = 0) : term{.constant = x} {}
  explicit Real(const detail::Term& recorded) : term(recorded) {}
  detail::Term term;  ///< for the SDK alone
};

struct Complex {
  Complex(double x = 0) : term{.constant = x} {}
  Complex(const std::complex<double>& z) : term{.constant = z} {}
  Complex(const Real& x) : term(x.term) {}
  explicit Complex(const detail::Term& recorded) : term(recorded) {}
  detail::Term term;  ///< for the SDK alone
};

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are a type and an operator.
#define QROOF_DETAIL_OPERATOR(Number, symbol, op)                   \
  inline Number operator symbol(const Number& a, const Number& b) { \
    return Number(record(detail::Op::op, a.term, b.term));          \
  }                                                                 \
  inline Number& operator symbol##=(Number& a, const Number& b) { return a = a symbol b; }
// NOLINTEND(bugprone-macro-parentheses)
QROOF_DETAIL_OPERATOR(Real, +, add)
QROOF_DETAIL_OPERATOR(Real, -, subtract)
QROOF_DETAIL_OPERATOR(Real, *, multiply)
QROOF_DETAIL_OPERATOR(Real, /, divide)
QROOF_DETAIL_OPERATOR(Complex, +, add)
QROOF_DETAIL_OPERATOR(Complex, -, subtract)
QROOF_DETAIL_OPERATOR(Complex, *, multiply)
QROOF_DETAIL_OPERATOR(Complex, /, divide)
#undef QROOF_DETAIL_OPERATOR

inline Real operator-(const Real& x) { return 0 - x; }
inline Complex operator-(const Complex& z) { return 0 - z; }

inline Complex conj(const Complex& z) { return Complex(record(detail::Op::conjugate, z.term)); }
inline Real real(const Complex& z) { return Real(record(detail::Op::real, z.term)); }
inline Real imag(const Complex& z) { return real(z * std::complex<double>(0, -1)); }
/// |z|², as std::norm is.
inline Real norm(const Complex& z) { return Real(record(detail::Op::norm, z.term)); }
inline Real abs(const Complex& z) { return Real(record(detail::Op::abs, z.term)); }

inline Real pow(const Real& x, double exponent) {
  return Real(power(detail::real_power, x.term, exponent));
}
inline Real sqrt(const Real& x) { return pow(x, 0.5); }
inline Real exp(const Real& x) { return Real(record(detail::real_exp, x.term)); }
inline Real log(const Real& x) { return Real(record(detail::real_log, x.term)); }
inline Real log2(const Real& x) { return std::numbers::log2e * log(x); }
inline Real pow(const Real& x, const Real& exponent) { return exp(exponent * log(x)); }

// These take the principal branch.
inline Complex pow(const Complex& z, double exponent) {
  return Complex(power(detail::complex_power, z.term, exponent));
}
inline Complex sqrt(const Complex& z) { return pow(z, 0.5); }
inline Complex exp(const Complex& z) { return Complex(record(detail::complex_exp, z.term)); }
inline Complex log(const Complex& z) { return Complex(record(detail::complex_log, z.term)); }

// Unlike a comparison, these two keep every state of a batch on one record.
inline Real min(const Real& a, const Real& b) {
  const Real first(record(detail::Op::less, a.term, b.term));
  return first * a + (1 - first) * b;
}
inline Real max(const Real& a, const Real& b) { return -min(-a, -b); }

/// A state that takes another branch than the recorded one is recorded anew, which is slower.
inline bool operator<(const Real& a, const Real& b) {
  const detail::Term less = record(detail::Op::less, a.term, b.term);
  return less.tape != nullptr ? less.tape->branch(less.node) : less.is(1);
}
inline bool operator>(const Real& a, const Real& b) { return b < a; }
inline bool operator<=(const Real& a, const Real& b) { return !(b < a); }
inline bool operator>=(const Real& a, const Real& b) { return !(a < b); }

}  // namespace ad
}  // namespace qroof::inline sdk
