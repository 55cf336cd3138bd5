// A damped Newton step on St(k, r), frozen at one point, as the initial Hessian of L-BFGS.
//
// With K the inverse of the members' Hessians, the step for a gradient g is K(g − UΛ), where the
// Hermitian Λ makes it tangent. That is a dense system of r² unknowns, the coordinates of Λ:
// for each column d, the real and imaginary parts of the entries above the diagonal, and half of
// the one on it.
#pragma once

#include "dense_cholesky.hpp"
#include "geometry.hpp"
#include "member_hessians.hpp"

namespace qroof::lbfgs {

class NewtonMetric {
 public:
  [[nodiscard]] bool ready() const { return ready_; }
  void discard() { ready_ = false; }

  /// `gradient` is the one on the manifold at U. If this fails, the metric is not `ready`.
  void build(Problem& problem, const Matrix& u, MatrixView gradient, const RealVector& scale,
             double damping) {
    // The last metric knows the multiplier far better than a projection of the gradient does.
    residual_ = gradient;
    if (ready_) {
      members_.solve(gradient, view(moved_));
      multiply(u_, moved_, lambda_, Product::adjoint_a);
      solve_for_lambda();
      multiply(u, lambda_, residual_, Product::add, -1);
    }
    const double width = problem.smoothing_width();
    const bool single =
        u.cols() >= least_rank_in_singles && (width == 0 || width > narrowest_in_singles);
    ready_ = members_.build(problem, u, residual_, scale, damping, single);
    if (!ready_) return;
    u_ = u;
    scale_ = scale;
    moved_.resizeLike(u);
    assemble();
    ready_ = system_.factor();
    if (ready_ && single && damping > least_damping_in_singles) system_.round_factor();
  }

  void apply(MatrixView g) {
    members_.solve(g, view(moved_));
    multiply(u_, moved_, lambda_, Product::adjoint_a);
    solve_for_lambda();
    multiply(u_, lambda_, g, Product::add, -1);
    members_.solve(g, g);
  }

  /// The cheapest C that keeps U + tZ + t²C orthonormal to second order. Left to the retraction,
  /// that repair would push the members up the stiff sides of their valleys.
  void bend(MatrixView z, MatrixView c) {
    multiply(z, z, lambda_, Product::adjoint_a, -0.5);
    for (Index a = 0; a < u_.cols(); ++a) lambda_.row(a) *= scale_(a);
    solve_for_lambda();
    multiply(u_, lambda_, c);
    members_.solve(c, c);
  }

 private:
  /// From this rank on the factors outgrow the cache. Single precision then serves, unless a narrow
  /// kink makes the stiff directions too stiff beside the soft ones.
  static constexpr Index least_rank_in_singles = 20;
  static constexpr double narrowest_in_singles = 5e-3;
  /// A step is the difference of two terms that grow as the damping falls. With less than this, a
  /// rounded system would leave it pointing uphill.
  static constexpr double least_damping_in_singles = 1e-5;
  /// The assembly is shared out in this many parts from this rank on, whatever the threads.
  static constexpr Index parts_of_assembly = 8;
  static constexpr Index least_rank_to_share = 12;

  /// put(i, Re tr Λᵢ T diag(scale)) for the first `count` of the Λᵢ that the coordinates stand for.
  template <class Put>
  void read_coordinates(MatrixView t, Index count, Put put) const {
    Index i = 0;
    for (Index d = 0; i < count; ++d) {
      for (Index c = 0; c <= d && i < count; ++c) {
        const Complex twice = t(c, d) * scale_(d) + std::conj(t(d, c)) * scale_(c);
        put(i++, twice.real());
        if (c < d && i < count) put(i++, twice.imag());
      }
    }
  }

  /// Turns a matrix T in `lambda_` into the Λ for which U†K(UΛ) has the same Hermitian part.
  void solve_for_lambda() {
    const Index r = u_.cols();
    unknowns_.resize(r * r);
    read_coordinates(view(lambda_), r * r, [&](Index i, double x) { unknowns_(i) = x; });
    system_.solve(unknowns_.data());
    const double* x = unknowns_.data();
    for (Index d = 0; d < r; ++d) {
      for (Index c = 0; c < d; ++c, x += 2) {
        lambda_(c, d) = scale_(d) * Complex(x[0], x[1]);
        lambda_(d, c) = scale_(c) * Complex(x[0], -x[1]);
      }
      lambda_(d, d) = 2 * scale_(d) * *x++;
    }
  }

  /// Row i of the system holds the coordinates of U†K(UΛᵢ). Its lower triangle needs only the
  /// leading block of that, up to the column of Λᵢ.
  void assemble() {
    constexpr double rounding_of_diagonal = 1e-13;
    const Index k = u_.rows();
    const Index r = u_.cols();
    const Index parts = r < least_rank_to_share ? 1 : parts_of_assembly;
    adjoint_ = u_.adjoint();
    scratch_.resize(2 * r * (k + r), parts);
    system_.reset(r * r);
    // A task must not throw. The factorisation does, before it reads what was left out.
    const auto* cancellation = find_in_host<qroof_cancellation>(QROOF_CANCELLATION);
    parallel_for(parts, [&](Index part) {
      // Back and forth, so that the parts are about equal.
      for (Index d = 0; d < r; ++d) {
        const Index turn = (r - 1 - d) % (2 * parts);
        if (std::min(turn, 2 * parts - 1 - turn) != part) continue;
        if (parts > 1 && cancellation != nullptr && cancellation->requested() != 0) return;
        const Index m = d + 1;
        const MatrixView moves(scratch_.col(part).data(), k, 2 * m);
        MatrixView images(scratch_.col(part).data() + 2 * r * k, m, 2 * m);
        for (Index c = 0; c <= d; ++c) {
          members_.solve_for_pair(u_, scale_, c, d, moves);
          multiply(adjoint_.topRows(m), moves, images);
          for (Index half = 0; half < (c < d ? 2 : 1); ++half) {
            const Index row = d * d + 2 * c + half;
            read_coordinates({&images(0, half * m), m, m}, row + 1,
                             [&](Index i, double x) { system_.entry(row, i) = x; });
            system_.entry(row, row) *= 1 + rounding_of_diagonal;
          }
        }
      }
    });
  }

  MemberHessians members_;
  DenseCholesky system_;
  RealVector scale_;
  RealVector unknowns_;
  bool ready_ = false;
  Matrix u_;
  Matrix residual_;
  Matrix moved_;
  Matrix lambda_;
  Matrix adjoint_;
  Matrix scratch_;
};

}  // namespace qroof::lbfgs
