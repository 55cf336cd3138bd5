#include "engine/analysis/counts/quasi_newton.hpp"

#include <algorithm>
#include <qroof/detail/secant_memory.hpp>
#include <qroof/line_search.hpp>

#include "engine/core/base/cancellation.hpp"

namespace qroof::counts {

Index minimize(const Objective& objective, Matrix& x, const DescentLimits& limits) {
  constexpr Index remembered_steps = 30;
  const Index used = 2 * x.size();
  const Index n = detail::padded_length(used);
  Matrix trial = x;
  Matrix slopes;
  const auto evaluate = [&](const RealVector& at, RealVector& padded_gradient) {
    std::copy_n(at.data(), used, as_doubles(trial.data()));
    const double found = objective(trial, slopes);
    std::copy_n(as_doubles(slopes.data()), used, padded_gradient.data());
    return found;
  };
  detail::SecantMemory memory;
  memory.reset(n, remembered_steps);
  RealVector point = RealVector::Zero(n);
  RealVector gradient = point;
  RealVector next_gradient = point;
  RealVector ascent(n);
  std::copy_n(as_doubles(x.data()), used, point.data());
  const auto pass = [&](double a, const double* u, double b, const double* v, const double* z) {
    return detail::combine_then_dot<2>(n, ascent.data(), a, u, b, v, z);
  };
  double value = evaluate(point, gradient);
  double scale = limits.first_step;
  Index iteration = 0;
  for (; iteration < limits.iterations; ++iteration) {
    if (gradient.norm() <= limits.gradient_norm || (limits.go_on && !limits.go_on())) break;
    Cancellation::throw_if_requested();
    const double slope =
        -memory.apply(gradient.data(), ascent.data(), scale, pass, [] { return false; });
    const auto found = line_search({0, value, slope}, 1.0, 0.9, [&](double step) {
      const double there = evaluate(point - step * ascent, next_gradient);
      return LinePoint{step, there, -next_gradient.dot(ascent)};
    });
    if (!found) {
      if (memory.empty()) break;
      memory.clear();
      continue;
    }
    RealVectorView step(memory.next_step(), n);
    RealVectorView change(memory.next_change(), n);
    step = -found->step * ascent;
    change = next_gradient - gradient;
    point += step;
    gradient = next_gradient;
    value = found->value;
    if (const double curvature = step.dot(change); curvature > 0) {
      scale = curvature / change.squaredNorm();
      memory.keep(curvature);
    }
  }
  std::copy_n(point.data(), used, as_doubles(x.data()));
  return iteration;
}

}  // namespace qroof::counts
