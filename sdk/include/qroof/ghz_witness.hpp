// Witnesses of the root tangle √τ of three qubits.
//
// On GHZ-symmetric states the roof of √τ is the share of GHZ on the line from GHZ through the state
// to the edge of the W class, and symmetrising never raises it: Siewert and Eltschka, Phys. Rev.
// Lett. 108, 230502 (2012). That function is convex, so it lies above the plane through GHZ and
// any tangent of the edge. With the edge's parameter 0 < v ≤ 1, for every ψ of any norm,
//
//   √τ(ψ) ≥ ⟨ψ|A|ψ⟩,   A = GHZ₊ − (8 + v³)/(8 − v³) GHZ₋ − (4/(v (2 − v)) − 1) (the rest).
//
// Local filters F = F₀ ⊗ F₁ ⊗ F₂ multiply √τ by D = Π |det Fₖ|, so F†AF/D is a witness too. Any
// filters and any v give a true one; a search only decides how good it is.
#pragma once

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <qroof/polynomial.hpp>
#include <vector>

namespace qroof::inline sdk::ghz {

/// τ is the size of this: four times Cayley's hyperdeterminant. Terms and amplitudes are sorted.
inline std::vector<Monomial> tangle_polynomial() {
  return {{4, {0, 0, 7, 7}},  {-8, {0, 1, 6, 7}}, {-8, {0, 2, 5, 7}}, {-8, {0, 3, 4, 7}},
          {16, {0, 3, 5, 6}}, {4, {1, 1, 6, 6}},  {16, {1, 2, 4, 7}}, {-8, {1, 2, 5, 6}},
          {-8, {1, 3, 4, 6}}, {4, {2, 2, 5, 5}},  {-8, {2, 3, 4, 5}}, {4, {3, 3, 4, 4}}};
}

using Ket = std::array<Complex, 8>;
/// Stands for ρ = Σ |ket⟩⟨ket|.
using Kets = std::vector<Ket>;
/// A 2 × 2 matrix, row by row.
using Filter = std::array<Complex, 4>;
using Filters = std::array<Filter, 3>;

inline constexpr Filter identity{1, 0, 0, 1};
inline constexpr Filter bit_flip{0, 1, 1, 0};
inline constexpr Filters no_filters{identity, identity, identity};

inline Kets rows_of(ConstMatrixView factor) {
  Kets kets(factor.rows());
  for (Index a = 0; a < factor.rows(); ++a) {
    for (Index i = 0; i < 8; ++i) kets[a][i] = factor(a, i);
  }
  return kets;
}

template <std::size_t N>
double squared_norm(const std::array<Complex, N>& entries) {
  double total = 0;
  for (const Complex& z : entries) total += std::norm(z);
  return total;
}

inline double squared_norm(const Filters& filters) {
  return squared_norm(filters[0]) * squared_norm(filters[1]) * squared_norm(filters[2]);
}

/// Calls visit(i, j) for the four pairs of amplitudes that differ only in `qubit`, with i < j.
template <class Visit>
void for_pairs(int qubit, Visit visit) {
  const int bit = 4 >> qubit;
  for (int pair = 0; pair < 4; ++pair) visit(pair + (pair & -bit), pair + (pair & -bit) + bit);
}

inline void apply(const Filter& f, int qubit, Ket& ket) {
  for_pairs(qubit, [&](int i, int j) {
    const Complex upper = f[0] * ket[i] + f[1] * ket[j];
    ket[j] = f[2] * ket[i] + f[3] * ket[j];
    ket[i] = upper;
  });
}

inline Ket filtered(const Filters& filters, Ket ket) {
  for (int qubit = 0; qubit < 3; ++qubit) apply(filters[qubit], qubit, ket);
  return ket;
}

/// Bounds the norm of the rounding error of `filtered`, and of a change to the basis GHZ±, on a ket
/// of norm 1. Each filter errs by at most 2ε |Fₖ| |ket| entry by entry, so the three by
/// 6ε Π ‖Fₖ‖_F, and the change adds a third of that.
inline double amplitude_error(const Filters& filters) {
  return 12 * DBL_EPSILON * std::sqrt(squared_norm(filters));
}

/// At least D. A strong filter's determinant cancels, hence the wider numbers. Each part of it is a
/// sum of four products, whose sizes add up to at most ‖Fₖ‖_F²/2.
inline double determinants_from_above(const Filters& filters) {
  double product = 1 + 16 * DBL_EPSILON;
  for (const Filter& f : filters) {
    using Wide = std::complex<long double>;
    const Wide determinant = Wide(f[0]) * Wide(f[3]) - Wide(f[1]) * Wide(f[2]);
    product *= std::sqrt(std::norm(Complex(determinant))) +
               4 * static_cast<double>(LDBL_EPSILON) * squared_norm(f);
  }
  return product;
}

/// The weights of a state on GHZ₊, on GHZ₋ and on the six other basis states.
struct Shares {
  double plus = 0;
  double minus = 0;
  double rest = 0;

  void add(const Ket& ket) {
    plus += std::norm(ket[0] + ket[7]) / 2;
    minus += std::norm(ket[0] - ket[7]) / 2;
    for (int i = 1; i < 7; ++i) rest += std::norm(ket[i]);
  }
  [[nodiscard]] double total() const { return plus + minus + rest; }
};

/// The witness A. Its two penalties are rounded up, which only weakens it.
struct Tangent {
  /// A smaller v would gain less than v³.
  static constexpr double least_v = 1e-6;

  double v;
  double minus = (8 + v * v * v) / (8 - v * v * v) * (1 + 8 * DBL_EPSILON);
  double rest = (4 / (v * (2 - v)) - 1) * (1 + 8 * DBL_EPSILON);

  /// The best v is the root of a rising convex polynomial, which Newton's method nears from above.
  static Tangent best_for(const Shares& shares) {
    const double m = 6 * shares.minus;
    const double r = shares.rest;
    double v = 16 * r < m ? std::max(least_v, std::sqrt(std::sqrt(16 * r / m))) : 1;
    for (int step = 0; step < 8 && r > 0; ++step) {
      const double excess = v * v * (4 * r + v * (8 * r + v * (m + 3 * r + v * r))) - 16 * r;
      const double slope = v * (8 * r + v * (24 * r + v * (4 * (m + 3 * r) + v * 5 * r)));
      v = std::clamp(v - excess / slope, least_v, 1.0);
      if (excess < 1e-9 * slope) break;
    }
    return {v};
  }

  /// tr Aρ from below, if the root of each share errs by at most `error`. The shares are sums of at
  /// most 96 squares, so with the steps here they lose less than 64ε of themselves.
  [[nodiscard]] double value_from_below(const Shares& shares, double error) const {
    const auto moved = [](double share, double by) {
      const double root = std::max(0.0, std::sqrt(share) + by);
      return root * root;
    };
    return (1 - 64 * DBL_EPSILON) * moved(shares.plus, -error) -
           (1 + 64 * DBL_EPSILON) *
               (minus * moved(shares.minus, error) + rest * moved(shares.rest, error));
  }

  /// A|ket⟩
  [[nodiscard]] Ket times(Ket ket) const {
    const Complex even = 0.5 * (ket[0] + ket[7]);
    const Complex odd = -0.5 * minus * (ket[0] - ket[7]);
    for (Complex& z : ket) z *= -rest;
    ket[0] = even + odd;
    ket[7] = even - odd;
    return ket;
  }
};

/// What some filters make of a state of trace 1 and rank at most 8.
struct Appraisal {
  Shares shares;
  Tangent tangent;
  double bound;  ///< proved not to exceed the roof of √τ; it may be negative
};

/// `images` gets the filtered kets. The bound also holds for every state that differs from theirs
/// by a matrix of trace norm `noise`.
inline Appraisal appraise(const Filters& filters, const Kets& kets, double noise, Kets& images) {
  images.resize(kets.size());
  Shares shares;
  for (std::size_t a = 0; a < kets.size(); ++a) shares.add(images[a] = filtered(filters, kets[a]));
  // No eigenvalue of A is larger in size than the penalty on the rest.
  shares.rest += noise * squared_norm(filters);
  const Tangent tangent = Tangent::best_for(shares);
  return {shares, tangent,
          tangent.value_from_below(shares, amplitude_error(filters)) /
              determinants_from_above(filters)};
}

}  // namespace qroof::inline sdk::ghz
