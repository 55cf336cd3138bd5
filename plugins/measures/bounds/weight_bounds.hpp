// What the norm (Σ √μ)² proves about n weights μ. That norm is convex in the state, whether the
// weights are Schmidt weights or populations, so a convex function of it bounds a roof from below.
#pragma once

#include <algorithm>
#include <cmath>
#include <qroof/facts_norm.hpp>
#include <qroof/host.hpp>

#include "../large_states.hpp"

namespace qroof {

inline double shannon(const RealVector& p) {
  double total = 0;
  for (const double x : p) total -= x > 0 ? x * std::log2(x) : 0;
  return total;
}

/// A rising, convex function of the norm, at one point.
struct Tangent {
  double value = 0;
  double slope = 0;
};

/// For a measure that is at least curve(norm, the number of weights) across the cut.
inline Fact above_norm(const Cut& cut, Tangent (*curve)(double, double)) {
  return facts::above_curve_in_norm(cut, [curve, n = static_cast<double>(cut.rows())](double norm) {
    return curve(norm, n).value;
  });
}

/// The least sum of all weights but the largest. It is the square of (√((n − 1) N) − √(n − N))/n.
inline Tangent least_other_weights(double norm, double n) {
  if (norm <= 1) return {};
  const double below_top = std::sqrt(n - norm);
  const double root = (norm - 1) / (std::sqrt((n - 1) * norm) + below_top);
  return {root * root, root * (std::sqrt((n - 1) / norm) + 1 / below_top) / n};
}

/// The least 1 − Σ μ².
inline Tangent least_linear_entropy(double norm, double n) {
  if (norm <= 1) return {};
  return {(norm - 1) * (norm - 1) / (n * (n - 1)), 2 * (norm - 1) / (n * (n - 1))};
}

/// The convex hull of the least entropy.
inline Tangent least_entropy(double norm, double n) {
  if (norm <= 1) return {};
  if (n > 2 && norm > 4 * (n - 1) / n) {
    const double slope = std::log2(n - 1) / (n - 2);
    return {std::log2(n) + (norm - n) * slope, slope};
  }
  const auto [others, slope] = least_other_weights(norm, n);
  return {shannon(Eigen::Vector2d(1 - others, others)) + others * std::log2(n - 1),
          slope * std::log2((1 - others) * (n - 1) / others)};
}

/// For `facts::continuity`, of the Rényi entropy of n weights at the order 1 + t ≥ 1/2.
///
/// Its squared gradient is (2 (1 + t)/(t ln 2))² R, where R = Var(μᵗ)/⟨μᵗ⟩² is at most n. Also
/// ln(1 + R) is at most t² times the variance of ln μ under the weights μ^(1 + s), for some s from
/// 0 to 2t, and Var(ln μ) ≤ 1 + ln²(n − 1)/4: Reeb and Wolf, IEEE Trans. Inf. Theory 61, 1458
/// (2015).
inline double steepest_entropy(double n, double t = 0) {
  constexpr double arc_per_chord = 1.12;  // up to a right angle
  const double variance =
      (1 + std::pow(std::log(std::max(n - 1, 1.0)), 2) / 4) / std::pow(std::min(1.0, 1 + 2 * t), 2);
  const double ratio = t == 0 ? variance : std::min(n, std::expm1(t * t * variance)) / (t * t);
  return arc_per_chord * 2 * (1 + t) * std::sqrt(ratio) / std::log(2.0);
}

/// Whether the entries of ρ are worth computing for `entrywise_norm`.
inline bool has_few_entries(ConstMatrixView factor) {
  return factor.cols() <= std::max<Index>(256, 4 * factor.rows());
}

/// Σ |ρᵢⱼ|, the norm of the populations, less its rounding error. It needs all of ρ, so a large
/// state of low rank gets the trivial 1.
inline double entrywise_norm(ConstMatrixView factor) {
  if (!has_few_entries(factor)) return 1;
  Matrix conjugate_rho;
  multiply(factor, factor, conjugate_rho, Product::adjoint_a);
  allow_stop(conjugate_rho.size());
  return std::clamp(conjugate_rho.cwiseAbs2().cwiseSqrt().sum() * (1 - 1e-13), 1.0,
                    static_cast<double>(factor.cols()));
}

}  // namespace qroof
