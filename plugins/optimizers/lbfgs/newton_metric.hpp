// A damped Newton step on St(k, r), frozen at one point, as the initial Hessian of L-BFGS.
//
// With K the inverse of the members' Hessians, the step for a gradient g is K(g − UΛ), where the
// Hermitian Λ makes it tangent. That is a dense system of r² unknowns, the entries of Re Λ + Im Λ.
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
    ready_ = members_.build(problem, u, residual_, scale, damping);
    if (!ready_) return;
    u_ = u;
    scale_ = scale;
    moved_.resizeLike(u);
    assemble();
    ready_ = system_.factor();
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
  /// Turns a matrix T in `lambda_` into the Λ for which U†K(UΛ) has the same Hermitian part.
  void solve_for_lambda() {
    const Index r = u_.cols();
    unknowns_.setZero(system_.length());
    for (Index b = 0; b < r; ++b) {
      for (Index a = 0; a < r; ++a) {
        const Complex twice = lambda_(a, b) * scale_(b) + std::conj(lambda_(b, a)) * scale_(a);
        unknowns_(b * r + a) = twice.real() + twice.imag();
      }
    }
    system_.solve(unknowns_.data());
    for (Index b = 0; b < r; ++b) {
      for (Index a = 0; a < r; ++a) {
        const double x = unknowns_(b * r + a);
        const double y = unknowns_(a * r + b);
        lambda_(a, b) = 0.5 * scale_(b) * Complex(x + y, x - y);
      }
    }
  }

  /// The map Λ ↦ U†K(UΛ) has the entries C(ab, cd) = Σ ū_a u_c P_db + ū_a ū_d Q_cb, summed over
  /// the members: two matrix products.
  void assemble() {
    const Index r = u_.cols();
    members_.complex_form(scale_, p_, q_);
    pairs_.resize(u_.rows(), r * r);
    const auto sum_over_members = [&](const Matrix& blocks, bool conjugate, Matrix& sums) {
      in_lanes([&]<int W>() {
        using Z = ComplexLanes<W>;
        for (Index i = 0; i < u_.rows(); i += W) {
          const Index count = u_.rows() - i;
          for (Index c = 0; c < r; ++c) {
            const Z z = Z::load(&u_(i, c), count);
            const Z second = conjugate ? conj(z) : z;
            for (Index a = 0; a < r; ++a) {
              (Z::load(&u_(i, a), count) * second).store(&pairs_(i, c * r + a), count);
            }
          }
        }
      });
      multiply(pairs_, blocks, sums, Product::adjoint_a);
    };
    sum_over_members(p_, true, with_p_);
    sum_over_members(q_, false, with_q_);

    const auto entry = [&](Index a, Index b, Index c, Index d) {
      return with_p_(c * r + a, b * r + d) + with_q_(d * r + a, b * r + c);
    };
    system_.reset(r * r);
    for (Index d = 0; d < r; ++d) {
      for (Index c = 0; c < r; ++c) {
        double* column = system_.column(d * r + c);
        for (Index b = d; b < r; ++b) {
          for (Index a = b == d ? c : 0; a < r; ++a) {
            column[b * r + a] = entry(a, b, c, d).real() + entry(b, a, d, c).real() +
                                entry(a, b, d, c).imag() - entry(b, a, c, d).imag();
          }
        }
        column[d * r + c] *= 1 + 1e-13;
      }
    }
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
  Matrix p_;
  Matrix q_;
  Matrix pairs_;
  Matrix with_p_;
  Matrix with_q_;
};

}  // namespace qroof::lbfgs
