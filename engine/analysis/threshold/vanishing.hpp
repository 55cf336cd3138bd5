// Where a roof reaches zero along a path of states, from the roof alone. It vanishes like some
// power of the distance, so a small value is not yet the zero. But the value over the slope is that
// distance over the power, and so is extrapolated from the positive side.
#pragma once

#include <functional>
#include <optional>

#include "engine/core/roof/solve.hpp"

namespace qroof::threshold {

struct RoofSample {
  double value = 0;
  double slope = 0;  ///< along the path; NaN if it is not known
  double noise = 0;  ///< a value up to this is zero
};

/// `options` with the accuracy that the extrapolation needs, and no provers.
SolveOptions options_near_zero(const MeasureSource& measure, SolveOptions options);

/// `direction` is the derivative of the state along the path.
RoofSample sample_of(const Result& result, const MeasureSource& measure, const Matrix& direction);

/// The estimated end of the stretch from `positive_end` on which the roof is positive. Nothing if
/// that goes past `zero_end`.
std::optional<double> vanishing_point(const std::function<RoofSample(double)>& roof_at,
                                      double positive_end, double zero_end);

}  // namespace qroof::threshold
