#include "engine/analysis/counts/fit.hpp"

#include <cmath>
#include <qroof/host.hpp>

#include "engine/analysis/counts/quasi_newton.hpp"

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

  double evaluate(const Matrix& t, Matrix& gradient) {
    const RealVector rates = design_.rates_of_factor(t, amplitudes_);
    RealVector slopes = 2 * shares_;
    double value = 0;
    for (Index i = 0; i < rates.size(); ++i) {
      const double seen = frequencies_(i);
      const double expected = shares_(i) * rates(i);
      // Each term vanishes where the two agree, which keeps the sum's rounding small.
      value += expected - seen - (seen > 0 ? seen * std::log(expected / seen) : 0);
      if (seen > 0) slopes(i) -= 2 * seen / rates(i);
    }
    gradient = design_.combine_with_factor(slopes, amplitudes_);
    return value;
  }

 private:
  const Design& design_;
  RealVector frequencies_;
  RealVector shares_;
  Matrix amplitudes_;
};

}  // namespace

Spectrum most_likely_state(const Design& design, const RealVector& counts) {
  // The descent leaves far less than this in the directions that the likelihood excludes.
  constexpr double excluded_below = 1e-10;
  const Index d = design.dimension();
  Matrix t = Matrix::Identity(d, d) * (1 / std::sqrt(static_cast<double>(d)));
  Likelihood likelihood(design, counts);
  minimize([&](const Matrix& x, Matrix& slopes) { return likelihood.evaluate(x, slopes); }, t, {});
  Matrix rho;
  multiply(t, t, rho, Product::adjoint_b, 1 / overlap(t, t));
  Spectrum fit = density_eig(rho, {.cutoff = excluded_below});
  return {.values = fit.values, .vectors = fit.vectors, .warnings = {}};
}

}  // namespace qroof::counts
