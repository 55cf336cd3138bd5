#include "engine/analysis/counts/fit.hpp"

#include <algorithm>
#include <cmath>
#include <qroof/detail/secant_memory.hpp>
#include <qroof/host.hpp>
#include <qroof/line_search.hpp>

#include "engine/core/base/cancellation.hpp"

namespace qroof::counts {
namespace {

/// Minus the Poisson log-likelihood of ρ = TT†, for one shot. It is convex in ρ, and a square T
/// adds no local minimum. The scale of T settles at tr Sρ = 1, where this is the multinomial
/// likelihood.
class Likelihood {
 public:
  Likelihood(const Design& design, const RealVector& counts)
      : design_(design),
        frequencies_(counts / counts.sum()),
        shares_(design.group_totals(frequencies_)) {}

  /// x holds T, and then padding.
  [[nodiscard]] Matrix factor(const RealVector& x) const {
    return ConstMatrixView(as_complex(x.data()), design_.dimension(), design_.dimension());
  }

  double evaluate(const RealVector& x, RealVector& gradient) {
    const RealVector rates = design_.rates_of_factor(factor(x), amplitudes_);
    RealVector slopes = 2 * shares_;
    double value = 0;
    for (Index i = 0; i < rates.size(); ++i) {
      const double seen = frequencies_(i);
      const double expected = shares_(i) * rates(i);
      // Each term vanishes where the two agree, which keeps the sum's rounding small.
      value += expected - seen - (seen > 0 ? seen * std::log(expected / seen) : 0);
      if (seen > 0) slopes(i) -= 2 * seen / rates(i);
    }
    const Matrix product = design_.combine_with_factor(slopes, amplitudes_);
    std::copy_n(as_doubles(product.data()), 2 * product.size(), gradient.data());
    return value;
  }

 private:
  const Design& design_;
  RealVector frequencies_;
  RealVector shares_;
  Matrix amplitudes_;
};

/// L-BFGS, until the gradient is lost in rounding.
RealVector descend_likelihood(Likelihood& likelihood, RealVector x) {
  constexpr double flat_enough = 1e-9;
  constexpr Index most_iterations = 5000;
  constexpr Index remembered_steps = 30;
  const Index n = x.size();
  detail::SecantMemory memory;
  memory.reset(n, remembered_steps);
  RealVector gradient = RealVector::Zero(n);
  RealVector next_gradient = gradient;
  RealVector ascent(n);
  const auto pass = [&](double a, const double* u, double b, const double* v, const double* z) {
    return detail::combine_then_dot<2>(n, ascent.data(), a, u, b, v, z);
  };
  double value = likelihood.evaluate(x, gradient);
  double scale = 0.25;
  for (Index iteration = 0; iteration < most_iterations; ++iteration) {
    if (gradient.norm() <= flat_enough) break;
    Cancellation::throw_if_requested();
    const double slope =
        -memory.apply(gradient.data(), ascent.data(), scale, pass, [] { return false; });
    const auto found = line_search({0, value, slope}, 1.0, 0.9, [&](double step) {
      const double there = likelihood.evaluate(x - step * ascent, next_gradient);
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
    x += step;
    gradient = next_gradient;
    value = found->value;
    if (const double curvature = step.dot(change); curvature > 0) {
      scale = curvature / change.squaredNorm();
      memory.keep(curvature);
    }
  }
  return x;
}

}  // namespace

Spectrum most_likely_state(const Design& design, const RealVector& counts) {
  // The descent leaves far less than this in the directions that the likelihood excludes.
  constexpr double excluded_below = 1e-10;
  const Index d = design.dimension();
  RealVector start = RealVector::Zero(detail::padded_length(2 * d * d));
  for (Index i = 0; i < d; ++i) start(2 * i * (d + 1)) = 1 / std::sqrt(static_cast<double>(d));
  Likelihood likelihood(design, counts);
  const Matrix t = likelihood.factor(descend_likelihood(likelihood, start));
  Matrix rho;
  multiply(t, t, rho, Product::adjoint_b, 1 / overlap(t, t));
  Spectrum fit = density_eig(rho, {.cutoff = excluded_below});
  return {.values = fit.values, .vectors = fit.vectors, .warnings = {}};
}

}  // namespace qroof::counts
