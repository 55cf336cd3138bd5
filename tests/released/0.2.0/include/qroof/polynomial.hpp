// The fact that a measure is the size of a polynomial in the amplitudes. For |ψ₀ψ₃ − ψ₁ψ₂|²:
//
//   std::vector<qroof::Fact> declared_facts() const override {
//     return {qroof::facts::size_of_polynomial(
//         {.terms = {{1, {0, 3, 0, 3}}, {-2, {0, 3, 1, 2}}, {1, {1, 2, 1, 2}}}})};
//   }
#pragma once

#include <cmath>
#include <qroof/measure.hpp>
#include <stdexcept>
#include <vector>

namespace qroof::inline sdk {

/// A coefficient times some amplitudes, none of them conjugated.
struct Monomial {
  Complex coefficient{};
  std::vector<Index> amplitudes{};

  bool operator==(const Monomial&) const = default;
};

/// |P(ψ)|^power, where P is the sum of the terms. They all have the same degree.
struct PolynomialSize {
  static constexpr const char* fact_name = "size-of-polynomial";

  std::vector<Monomial> terms{};
  double power = 1;

  [[nodiscard]] Index degree() const { return std::ssize(terms.at(0).amplitudes); }

  double operator()(const Vector& psi) const {
    Complex total = 0;
    for (const Monomial& term : terms) {
      Complex product = term.coefficient;
      for (const Index i : term.amplitudes) product *= psi(i);
      total += product;
    }
    return std::pow(std::abs(total), power);
  }

  /// Reads the fact back. Throws std::invalid_argument if it is malformed.
  static PolynomialSize from(const Fact& fact, Index dimension) {
    const auto require = [](bool holds) {
      if (!holds) throw std::invalid_argument("the measure's polynomial is malformed");
    };
    const auto whole_below = [&](double x, Index end) {
      require(x >= 0 && x < static_cast<double>(end) && x == std::floor(x));
      return static_cast<Index>(x);
    };
    const std::vector<double>& numbers = fact.numbers;
    const Index count = std::ssize(numbers);
    require(count > 2 && numbers[0] > 0 && std::isfinite(numbers[0]));
    const Index length = 2 + whole_below(numbers[1], count);
    require((count - 2) % length == 0);
    PolynomialSize size{.power = numbers[0]};
    for (Index first = 2; first < count; first += length) {
      require(std::isfinite(numbers[first]) && std::isfinite(numbers[first + 1]));
      size.terms.push_back({.coefficient = {numbers[first], numbers[first + 1]}});
      for (Index i = first + 2; i < first + length; ++i) {
        size.terms.back().amplitudes.push_back(whole_below(numbers[i], dimension));
      }
    }
    return size;
  }
};

namespace facts {

/// On normalised states the measure is `size`, with these coefficients taken as exact. The numbers
/// are the power, the degree, and for each term its coefficient's two parts and its amplitudes.
inline Fact size_of_polynomial(const PolynomialSize& size) {
  if (size.terms.empty()) throw std::invalid_argument("a polynomial needs a term");
  Fact fact{.name = PolynomialSize::fact_name,
            .numbers = {size.power, static_cast<double>(size.degree())}};
  for (const Monomial& term : size.terms) {
    if (std::ssize(term.amplitudes) != size.degree()) {
      throw std::invalid_argument("the terms of a polynomial must have the same degree");
    }
    fact.numbers.push_back(term.coefficient.real());
    fact.numbers.push_back(term.coefficient.imag());
    for (const Index i : term.amplitudes) fact.numbers.push_back(static_cast<double>(i));
  }
  return fact;
}

}  // namespace facts
}  // namespace qroof::inline sdk
