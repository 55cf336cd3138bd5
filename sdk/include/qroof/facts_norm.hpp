// A measure that is at least a function g of (Σ √μ)², over the Schmidt weights μ, is bounded by a
// fidelity at any size. For a SchmidtMeasure that is never below the negativity:
//
//   qroof::facts::above_curve_in_norm(cut(), [](double norm) { return (norm - 1) / 2; })
#pragma once

#include <functional>
#include <qroof/measure.hpp>
#include <qroof/schmidt.hpp>
#include <utility>

namespace qroof::inline sdk::facts {

inline constexpr const char* above_norm_name = "above-curve-in-norm";

/// g is convex and never falls, from 1 to the smaller dimension of the cut. It is computed to
/// within 1e-13 (1 + |g|), at an argument that may be off by a relative 1e-15. The numbers are the
/// amplitudes in the cut's first column.
inline Fact above_curve_in_norm(const Cut& cut, std::function<double(double)> g) {
  Fact fact{.name = above_norm_name, .function = std::move(g)};
  for (Index i = 0; i < cut.rows(); ++i) fact.numbers.push_back(static_cast<double>(cut(i, 0)));
  return fact;
}

}  // namespace qroof::inline sdk::facts
