#include "engine/authoring/gradient_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <optional>
#include <vector>

#include "engine/authoring/probe.hpp"
#include "engine/authoring/trial.hpp"

namespace qroof::authoring {
namespace {

/// Several states, each with a direction along the sphere.
struct Lines {
  Measure& measure;
  Matrix psi;
  Matrix directions;

  [[nodiscard]] RealVector values_at(double t) const {
    return sample(measure, normalized_rows(psi + t * directions), false).values;
  }
};

/// The slope over the last decade of t before rounding takes over. Empty if it does so at once.
std::optional<double> remainder_slope(const Lines& lines, const Sample& start) {
  const RealVector predicted = real_overlaps(start.gradients, lines.directions);
  const double rounding = 1e-12 * std::max(1.0, start.values.cwiseAbs().maxCoeff());
  std::vector<double> remainders;
  for (int half_decades = 2; half_decades <= 16; ++half_decades) {
    const double t = std::pow(10, -0.5 * half_decades);
    const double remainder = (lines.values_at(t) - start.values - t * predicted).cwiseAbs().mean();
    if (remainder < rounding) break;
    remainders.push_back(remainder);
  }
  if (remainders.size() < 3) return std::nullopt;
  return std::log10(remainders[remainders.size() - 3] / remainders.back());
}

/// The c for which c · claimed = measured, if there is one.
std::optional<double> common_factor(const RealVector& claimed, const RealVector& measured) {
  const double factor = claimed.dot(measured) / claimed.squaredNorm();
  const bool fits = (factor * claimed - measured).norm() < 1e-5 * measured.norm();
  return fits ? std::optional(factor) : std::nullopt;
}

/// Empty for a factor of 1.
std::string describe_factor(double factor) {
  const auto is = [&](double x) { return std::abs(factor / x - 1) < 1e-5; };
  if (is(1)) return "";
  if (is(2)) return "lacks a factor of 2: it must be ∂/∂Re + i ∂/∂Im, which is 2 ∂/∂ψ̄";
  if (is(0.5)) return "is too large by a factor of 2";
  if (is(-1)) return "has the wrong sign";
  if (is(std::numbers::ln2) || is(std::numbers::log2e)) {
    return "is off by a factor of ln 2: it and the value use different logarithms";
  }
  return fmt::format("must be multiplied by {:.6g}", factor);
}

std::string diagnose(const Lines& lines, const Matrix& gradients) {
  if (gradients.norm() == 0) return "the gradient is zero";
  constexpr double step = 1e-5;
  const RealVector measured = (lines.values_at(step) - lines.values_at(-step)) / (2 * step);
  const auto factor_of = [&](const Matrix& guess) {
    return common_factor(real_overlaps(guess, lines.directions), measured);
  };
  const auto with_factor = [](const std::string& mistake, double factor) {
    const std::string more = describe_factor(factor);
    return more.empty() ? mistake : mistake + "; it also " + more;
  };
  const Matrix conjugated = gradients.conjugate();
  if (const auto c = factor_of(gradients); c && !describe_factor(*c).empty()) {
    return "the gradient " + describe_factor(*c);
  }
  if (const auto c = factor_of(conjugated)) {
    return with_factor("the gradient is conjugated: return its complex conjugate", *c);
  }
  if (const auto c = factor_of(Complex(0, 1) * conjugated)) {
    return with_factor("the gradient has its real and imaginary parts swapped", *c);
  }
  double imaginary = 0;
  for (const Complex entry : gradients.reshaped()) imaginary += std::abs(entry.imag());
  if (imaginary == 0) return "the gradient has no imaginary part, which must be ∂/∂Im ψ";
  const RealVector error = real_overlaps(gradients, lines.directions) - measured;
  return fmt::format(
      "the gradient differs from finite differences by {:.1e}, where they are {:.1e}",
      error.cwiseAbs().mean(), measured.cwiseAbs().mean());
}

}  // namespace

std::string check_gradient(Measure& measure, Index dimension, Random& random) {
  constexpr Index count = 12;
  const Matrix psi = random_rows(count, dimension, random);
  const Lines lines{measure, psi, normalized_rows(across(psi, random.gaussian(count, dimension)))};
  const Sample start = sample(measure, psi, true);
  const std::optional<double> slope = remainder_slope(lines, start);
  if (!slope) return "the Taylor remainder is below rounding";
  if (*slope > 1.8) return fmt::format("Taylor slope {:.2f}", *slope);
  throw Fault(
      fmt::format("{} (Taylor slope {:.2f}, not 2)", diagnose(lines, start.gradients), *slope));
}

}  // namespace qroof::authoring
