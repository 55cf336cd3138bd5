#include "engine/analysis/threshold/vanishing.hpp"

#include <algorithm>
#include <cmath>

#include "engine/analysis/threshold/free_mixture.hpp"
#include "engine/core/roof/convex_sum.hpp"
#include "engine/core/roof/scale.hpp"

namespace qroof::threshold {
namespace {

/// A smooth roof vanishes at least like a square, so its zero needs twice the digits.
constexpr double smooth_accuracy = 1e-11;
/// In units of the noise: nearer to zero, a sample would add more error than it takes away.
constexpr double last_value = 300;
/// Shares of the path. From this near, the curvature no longer matters; and bisection ends.
constexpr double last_distance = 2e-5;
constexpr double last_interval = 1e-8;
/// Each sample lies this share of the last one's distance from the expected zero.
constexpr double approach = 0.15;
/// A power this near a whole number is taken to be that, since slopes are less accurate than
/// values.
constexpr double nearly_whole = 0.02;
constexpr double largest_power = 8;
constexpr int most_samples = 60;

/// What a solve can reach, in units of the measure's size.
double accuracy_for(const MeasureSource& measure) {
  const Smoothing smoothing = measure.make()->smoothing();
  const bool rough = smoothing.power > 0 || smoothing.own || measure.finite_differences;
  return rough ? std::max(default_accuracy, kink_resolution(smoothing)) : smooth_accuracy;
}

}  // namespace

SolveOptions options_near_zero(const MeasureSource& measure, SolveOptions options) {
  options.accuracy = std::clamp(
      std::min(accuracy_for(measure), default_accuracy) * roof::scale_of(measure).unit, 1e-14, 1.0);
  options.accuracy_given = true;
  options.provers.clear();
  options.whole_space = options.keep_history = options.keep_points = false;
  options.start = Matrix();
  options.refine = true;
  options.spectrum = {.input_may_be_rounded = false};
  return options;
}

RoofSample sample_of(const Result& result, const MeasureSource& measure, const Matrix& direction) {
  const Matrix witness = result.witness();
  return {result.value, witness.size() > 0 ? real_overlap(witness, direction) : NAN,
          3 * accuracy_for(measure) * roof::scale_of(measure).unit};
}

std::optional<double> vanishing_point(const std::function<RoofSample(double)>& roof_at,
                                      double positive_end, double zero_end) {
  // Places are shares of the way from the zero end.
  const double length = positive_end - zero_end;
  struct Positive {
    double place;
    double reach;  ///< the value over the slope
  };
  std::optional<Positive> last;
  std::optional<double> zero;
  double estimate = 1;
  double place = 1;
  for (int count = 0; count < most_samples; ++count) {
    const RoofSample sample = roof_at(zero_end + place * length);
    bool near_enough = false;
    if (sample.value <= sample.noise) {
      zero = place;
      if (!last) break;
    } else {
      if (place == 0) return std::nullopt;
      const Positive now{place, sample.value / (sample.slope * length)};
      double power = last ? (last->place - place) / (last->reach - now.reach) : 1;
      const bool has_power = last && power > 1 - nearly_whole && power < largest_power;
      if (std::abs(power - std::round(power)) < nearly_whole) power = std::round(power);
      estimate = place - (has_power ? power : 1) * now.reach;
      near_enough = has_power && now.reach > 0 &&
                    (sample.value < last_value * sample.noise || place - estimate < last_distance);
      last = now;
    }
    const double lowest = zero.value_or(0);
    if (near_enough && estimate > -last_distance) break;
    if (last->place - lowest < last_interval) {
      estimate = lowest;
      break;
    }
    place = estimate + approach * (last->place - estimate);
    if (place > lowest && place < last->place) continue;
    place = zero ? (lowest + last->place) / 2 : 0;
  }
  return zero_end + std::clamp(estimate, 0.0, 1.0) * length;
}

}  // namespace qroof::threshold
