// A search along a line or a geodesic, by values and slopes:
//
//   const auto found = qroof::line_search({0, value, slope}, 1.0, 0.9, [&](double t) {
//     return qroof::LinePoint{t, f(x + t * d), gradient(x + t * d).dot(d)};
//   });
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

namespace qroof::inline sdk {

struct LinePoint {
  double step = 0;
  double value = 0;
  double slope = 0;
};

/// What rounding may add to a sum of about this size.
inline double value_noise(double value) { return 2e-15 * (std::abs(value) + 1); }

/// Where the cubic through two points has its minimum; NaN if it has none. Once the values differ
/// by no more than noise, where the line through the slopes is zero.
inline double interpolate_minimum(const LinePoint& a, const LinePoint& b) {
  const double width = b.step - a.step;
  if (std::abs(a.value - b.value) < 20 * value_noise(a.value)) {
    return (b.slope - a.slope) * width > 0 ? a.step - a.slope * width / (b.slope - a.slope) : NAN;
  }
  const double mean = a.slope + b.slope - 3 * (b.value - a.value) / width;
  const double root = std::copysign(std::sqrt(mean * mean - a.slope * b.slope), width);
  return b.step - width * (b.slope + root - mean) / (b.slope - a.slope + 2 * root);
}

/// Finds a step that lowers the value and leaves at most `flatness` of the slope: 0.9 suits a
/// quasi-Newton step, and 0.01 is close to exact. Slopes still guide it when the gain is lost in
/// rounding. The last call of `at` is at the returned step. Empty if nothing is lower.
template <class At>
std::optional<LinePoint> line_search(const LinePoint& start, double step, double flatness, At at) {
  if (!(start.slope < 0)) return std::nullopt;
  const double noise = value_noise(start.value);
  LinePoint best = start;
  std::optional<LinePoint> beyond;
  for (int trial = 0; trial < 25; ++trial) {
    const LinePoint point = at(step);
    const LinePoint before = best;
    const double slack = -step * start.slope < noise ? 10 * noise : noise;
    if (!(point.value <= std::min(start.value + 1e-4 * step * start.slope, best.value) + slack)) {
      beyond = point;
    } else if (std::abs(point.slope) <= -flatness * start.slope) {
      return point;
    } else {
      if (point.slope * (point.step - best.step) > 0) beyond = best;
      best = point;
    }
    if (!beyond) {
      const double guess = interpolate_minimum(before, best);
      step = guess > step ? std::clamp(guess, 1.01 * step, 10 * step) : 4 * step;
      continue;
    }
    const double width = beyond->step - best.step;
    if (std::abs(width * start.slope) < noise && trial >= 6) break;
    const double share = (interpolate_minimum(best, *beyond) - best.step) / width;
    step = best.step + width * (std::isfinite(share) ? std::clamp(share, 0.02, 0.9) : 0.3);
  }
  if (best.value < start.value - noise || std::abs(best.slope) < -0.9 * start.slope) {
    return at(best.step);
  }
  return std::nullopt;
}

}  // namespace qroof::inline sdk
