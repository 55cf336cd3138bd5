// L-BFGS on the entries of a complex matrix, with no constraint.
#pragma once

#include <functional>

#include "engine/core/base/types.hpp"

namespace qroof::counts {

/// Returns the value at x, and sets ∂/∂Re + i ∂/∂Im in the same shape.
using Objective = std::function<double(const Matrix& x, Matrix& gradient)>;

struct DescentLimits {
  double gradient_norm = 1e-9;  ///< it ends below this, or where rounding hides every gain
  Index iterations = 5000;
  double first_step = 0.25;  ///< about 1 over the largest curvature
  std::function<bool()> go_on{};
};

/// Returns the number of iterations.
Index minimize(const Objective& objective, Matrix& x, const DescentLimits& limits);

}  // namespace qroof::counts
