#include "engine/authoring/gradient_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <qroof/host.hpp>
#include <vector>

#include "engine/authoring/probe.hpp"
#include "engine/authoring/trial.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"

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
  [[nodiscard]] RealVector central_differences(double step) const {
    return (values_at(step) - values_at(-step)) / (2 * step);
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
std::optional<double> common_factor(const RealVector& claimed, const RealVector& measured,
                                    double tolerance) {
  const double factor = claimed.dot(measured) / claimed.squaredNorm();
  const bool fits = (factor * claimed - measured).norm() < tolerance * measured.norm();
  return fits ? std::optional(factor) : std::nullopt;
}

/// Empty for a factor of 1.
std::string describe_factor(double factor, double tolerance) {
  const auto is = [&](double x) { return std::abs(factor / x - 1) < tolerance; };
  if (is(1)) return "";
  if (is(2)) return "lacks a factor of 2: it must be ∂/∂Re + i ∂/∂Im, which is 2 ∂/∂ψ̄";
  if (is(0.5)) return "is too large by a factor of 2";
  if (is(-1)) return "has the wrong sign";
  if (is(std::numbers::ln2) || is(std::numbers::log2e)) {
    return "is off by a factor of ln 2: it and the value use different logarithms";
  }
  return fmt::format("must be multiplied by {:.6g}", factor);
}

/// `measured` are the slopes along the lines, to the relative `tolerance`.
std::string diagnose(const Lines& lines, const Matrix& gradients, const RealVector& measured,
                     double tolerance) {
  if (gradients.norm() == 0) return "the gradient is zero";
  const auto factor_of = [&](const Matrix& guess) {
    return common_factor(real_overlaps(guess, lines.directions), measured, tolerance);
  };
  const auto with_factor = [&](const std::string& mistake, double factor) {
    const std::string more = describe_factor(factor, tolerance);
    return more.empty() ? mistake : mistake + "; it also " + more;
  };
  const Matrix conjugated = gradients.conjugate();
  if (const auto c = factor_of(gradients); c && !describe_factor(*c, tolerance).empty()) {
    return "the gradient " + describe_factor(*c, tolerance);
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

/// A relative error of the slopes that is a mistake, and not a lack of digits.
constexpr double gross_error = 1e-2;

/// Along each line. All three are zero on a line that is flat, or where no two steps agree.
struct Slopes {
  RealVector measured;
  RealVector uncertainty;
  RealVector noise;  ///< of the values, from the two shortest steps
};

/// Long steps suit noisy values, and short ones a nearby kink. They shorten for as long as they
/// agree better.
Slopes measure_slopes(const Lines& lines) {
  constexpr double shortest_step = 1e-6;
  // What the root of a rounding error can feign where a measure is zero.
  constexpr double flat = 1e-7;
  const RealVector zero = RealVector::Zero(lines.psi.rows());
  Slopes slopes{zero, zero, zero};
  std::vector<bool> settled(zero.size());
  RealVector longer = lines.central_differences(1e-2);
  for (const double step : {1e-3, 1e-4, 1e-5, shortest_step}) {
    Cancellation::throw_if_requested();
    const RealVector shorter = lines.central_differences(step);
    for (Index i = 0; i < zero.size(); ++i) {
      const double change = std::abs(shorter(i) - longer(i));
      if (slopes.measured(i) != 0 && change >= slopes.uncertainty(i)) settled[i] = true;
      if (!settled[i] && std::abs(shorter(i)) > std::max(flat, 10 * change / gross_error)) {
        slopes.measured(i) = shorter(i);
        slopes.uncertainty(i) = change;
      }
      if (slopes.measured(i) != 0) slopes.noise(i) = change * shortest_step;
    }
    longer = shorter;
  }
  return slopes;
}

bool fits_single_precision(const Matrix& numbers) {
  return std::all_of(numbers.data(), numbers.data() + numbers.size(), [](Complex z) {
    return z == Complex(static_cast<float>(z.real()), static_cast<float>(z.imag()));
  });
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
  const std::string mistake =
      diagnose(lines, start.gradients, lines.central_differences(1e-5), 1e-5);
  throw Fault(fmt::format("{} (Taylor slope {:.2f}, not 2)", mistake, *slope));
}

std::vector<std::string> check_on_range(const MeasureSource& source, const Matrix& range) try {
  constexpr Index count = 8;
  Random random(0);
  const auto draw = [&] {
    Matrix columns;
    multiply(range, random.gaussian(range.cols(), count), columns);
    return Matrix(columns.transpose());
  };
  const std::unique_ptr<Measure> measure = source.make();
  const Matrix psi = normalized_rows(draw());
  Lines lines{*measure, psi, normalized_rows(across(psi, draw()))};
  const bool has_gradient = !source.finite_differences;
  const Sample start = sample(*measure, psi, has_gradient);
  const Slopes slopes = measure_slopes(lines);
  for (Index i = 0; i < count; ++i) {
    if (slopes.measured(i) == 0) lines.directions.row(i).setZero();
  }

  // Most of the usable lines must tell the same story, since a few may cross a kink.
  const Index usable = (slopes.measured.array() != 0).count();
  const auto mostly_above = [&](const RealVector& errors, const RealVector& limits) {
    return usable >= 3 && 2 * (errors.array() > limits.array()).count() > usable;
  };
  const RealVector sizes = slopes.measured.cwiseAbs();
  const RealVector errors =
      has_gradient
          ? RealVector(
                (real_overlaps(start.gradients, lines.directions) - slopes.measured).cwiseAbs())
          : RealVector::Zero(count);
  if (mostly_above(errors, gross_error * sizes)) {
    std::string mistake = diagnose(lines, start.gradients, slopes.measured, gross_error);
    if (mistake.find("conjugated") != std::string::npos) {
      mistake += " (JAX's convention is the conjugate of qroof's)";
    }
    throw ComputeError(source.label + " fails the check of its gradient: " + mistake);
  }
  // Single precision rounds at 6e-8, and double at 1e-16.
  constexpr double least_single_noise = 1e-10;
  if (mostly_above(slopes.noise,
                   least_single_noise * (sizes + start.values.cwiseAbs()).cwiseMax(1.0)) ||
      (has_gradient && usable > 0 && fits_single_precision(start.gradients))) {
    return {source.label +
            " seems to work in single precision, which limits the accuracy; use "
            "double precision (in JAX, set jax_enable_x64)"};
  }
  constexpr double slight_error = 1e-5;
  if (mostly_above(errors, slight_error * sizes + 10 * slopes.uncertainty)) {
    return {
        fmt::format("{} has a gradient that differs from finite differences by a relative "
                    "{:.0e}, which limits the accuracy",
                    source.label, errors.norm() / sizes.norm())};
  }
  return {};
} catch (const Fault&) {
  return {};  // A number was not finite. The solver reports that if it goes there.
}

}  // namespace qroof::authoring
