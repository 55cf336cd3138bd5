// A damped Newton step for a solve with a symmetry, as the initial Hessian of L-BFGS. Its one
// column has no blocks, but is often short enough for the whole Hessian.
#pragma once

#include <algorithm>
#include <cmath>
#include <qroof/optimizer.hpp>
#include <utility>

#include "dense_cholesky.hpp"

namespace qroof::lbfgs {

class ColumnMetric {
 public:
  /// In complex entries. The factorisation then takes about a third of a second.
  static constexpr Index longest_column = 1024;

  /// In plain iterations: two gradients for each real unknown, and a few factorisations.
  static double build_cost(Index rows) {
    const auto n = static_cast<double>(2 * rows);
    constexpr double unknowns_that_double_it = 600;
    return n * (1 + n / unknowns_that_double_it);
  }

  [[nodiscard]] bool ready() const { return ready_; }
  void discard() { ready_ = false; }

  /// `value` is h at z.
  void build(Problem& problem, const Matrix& z, double value, double damping) {
    differentiate(problem, z);
    // The function is flat along the orbits, so some damping is always needed, and more off a
    // minimum.
    constexpr double least_damping = 1e-7;
    constexpr int most_tries = 10;
    damping = std::max(damping, least_damping);
    ready_ = false;
    for (int tries = 0; !ready_ && tries < most_tries; ++tries, damping *= 10) {
      const Index n = hessian_.rows();
      system_.reset(n);
      for (Index j = 0; j < n; ++j) {
        for (Index i = j; i < n; ++i) system_.entry(i, j) = (hessian_(i, j) + hessian_(j, i)) / 2;
        system_.entry(j, j) += damping - 2 * value;  // 2h is the multiplier of the norm
      }
      ready_ = system_.factor();
    }
  }

  void apply(double* g) { system_.solve(g); }

 private:
  /// The step balances rounding against the sharpest bend, for the share that a member has of z.
  void differentiate(Problem& problem, Matrix z) {
    const double width = problem.smoothing_width() > 0 ? problem.smoothing_width() : 1;
    const double step = 1e-6 * std::cbrt(width * width);
    const Index n = 2 * z.size();
    hessian_.resize(n, n);
    for (Index j = 0; j < n; ++j) {
      double& x = as_doubles(z.data())[j];
      const double centre = x;
      x = centre + step;
      problem.evaluate(z, &ahead_);
      const double high = std::exchange(x, centre - step);
      problem.evaluate(z, &behind_);
      ahead_ -= behind_;
      hessian_.col(j) =
          RealVectorView(as_doubles(ahead_.data()), n) / (high - std::exchange(x, centre));
    }
  }

  RealMatrix hessian_;
  DenseCholesky system_;
  Matrix ahead_;
  Matrix behind_;
  bool ready_ = false;
};

}  // namespace qroof::lbfgs
