// The least that a measure can be at a given linear entropy L = 1 − Σ μ² of n Schmidt weights.
//
// Take a sum Σ f(μ) with f‴ > 0, such as the entropy or Σ √μ. At fixed Σ μ and Σ μ², any three
// weights have only their product left free, and the sum rises with it. The product is least when
// one of them is zero or the larger two are equal. So the sum is least for k equal weights x and
// one smaller weight y, which gives one arc for each k, from L = 1 − 1/k to 1 − 1/(k + 1).
#pragma once

#include <algorithm>
#include <cmath>
#include <qroof/facts.hpp>
#include <qroof/facts_two_copies.hpp>

namespace qroof::curves {

/// The curve of value(k, x, y) along those arcs. Each must be concave in L.
template <class Value>
facts::Curve along_arcs(Index n, Value value) {
  facts::Curve curve{[value, last = static_cast<double>(std::max<Index>(n - 1, 1))](double l) {
    const double k = std::clamp(std::floor(1 / (1 - l)), 1.0, last);
    const double root = std::sqrt(std::max(0.0, k * (k - (k + 1) * l)));
    const double y = std::max(0.0, k * l - (k - 1)) / (1 + root);
    return value(k, (1 - y) / k, y);
  }};
  for (Index k = 2; k < n; ++k) curve.joints.push_back(1 - 1 / static_cast<double>(k));
  return curve;
}

/// The slope in L is the mean of 1/(2μ ln 2) from y to x. It falls along an arc, since y rises at
/// least as fast as x falls, and 1/μ is steeper at y.
inline facts::Curve entropy(Index n) {
  return along_arcs(n, [](double k, double x, double y) {
    return -k * x * std::log2(x) - (y > 0 ? y * std::log2(y) : 0);
  });
}

/// The slope in L is (1/√(xy) + (k − 1)/(√(xy) + y))/4. It falls along an arc, as y and xy rise.
inline facts::Curve negativity(Index n) {
  return along_arcs(
      n, [](double k, double x, double y) { return k * (k - 1) / 2 * x + k * std::sqrt(x * y); });
}

/// The definition of the concurrence.
inline facts::Curve concurrence() {
  return {[](double l) { return std::sqrt(2 * l); }};
}

/// C is twice the norm of a projection of ψ ⊗ ψ, which moves √2 times as far as ψ does.
inline Fact concurrence_continuity() { return facts::continuity(2 * std::sqrt(2.0)); }

/// 1 − max μ. By Cauchy-Schwarz the other weights add at least (1 − max μ)²/(n − 1) to Σ μ², and
/// this solves for max μ. It is convex, and holds for fewer than n weights too.
inline facts::Curve geometric(Index n) {
  return {.g =
              [others = static_cast<double>(std::max<Index>(n - 1, 1))](double l) {
                return l / (1 + std::sqrt(std::max(0.0, 1 - l * (others + 1) / others)));
              },
          .convex = true};
}

/// For the geometric measure of many parties. A product of all parties is a product across every
/// cut, so the measure is at least `geometric` of each cut's L, and so of their mean.
inline std::vector<Fact> geometric_from_cuts(const Dims& dims) {
  const Index d = total_dimension(dims);
  const std::vector<facts::Side> parties = facts::single_subsystems(dims);
  std::vector<Fact> found(1);
  Index most_weights = 1;
  const auto add = [&](const facts::Side& side) {
    const Index n = std::min(std::ssize(side), d / std::ssize(side));
    found.push_back(facts::above_mean_linear_entropy({side}, geometric(n)));
    return n;
  };
  for (const facts::Side& party : parties) most_weights = std::max(most_weights, add(party));
  found[0] = facts::above_mean_linear_entropy(parties, geometric(most_weights));
  // Four parties have three more cuts. Beyond that there are too many to try one by one.
  for (Index partner = 1; dims.size() == 4 && partner < 4; ++partner) {
    add(facts::side_of(Cut(dims, {0, partner}).smaller_side_first()));
  }
  return found;
}

}  // namespace qroof::curves
