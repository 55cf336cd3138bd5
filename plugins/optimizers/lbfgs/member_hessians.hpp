// The Hessian of the Lagrangian h(U) − tr U S U†. Each row of U enters on its own, so it is one
// real 2r × 2r block for each member, and moving a column of U probes all the blocks at once.
#pragma once

#include <qroof/lanes.hpp>
#include <qroof/optimizer.hpp>

#include "geometry.hpp"

namespace qroof::lbfgs {

/// In the coordinates of `Geometry`, with the real and imaginary part of each entry side by side.
class MemberHessians {
 public:
  /// Makes each block positive, adds at least `damping` to its diagonal, and inverts it.
  /// `residual` is the gradient of the Lagrangian, which fixes S.
  bool build(Problem& problem, const Matrix& u, const Matrix& residual, const RealVector& scale,
             double damping) {
    k_ = u.rows();
    n_ = 2 * u.cols();
    blocks_ = buffer_.get<double>(detail::padded_length(k_) * n_ * n_);
    problem.evaluate(u, &base_);
    differentiate(problem, u, scale);
    for (Index j = 0; j < u.cols(); ++j) base_.col(j) -= (1 / scale(j)) * residual.col(j);
    multiply(u, base_, multiplier_, Product::adjoint_a);
    bool done = true;
    in_lanes([&]<int W>() {
      for (Index first = 0; first < k_ && done; first += W) {
        complete<W>(first, u, scale);
        done = invert<W>(first, damping);
      }
    });
    return done;
  }

  /// Each row of `to` is its block's inverse on that row of `from`.
  void solve(MatrixView from, MatrixView to) {
    in_lanes([&]<int W>() {
      auto* x = work_.get<Lanes<W>>(n_);
      for (Index first = 0; first < k_; first += W) {
        const Lanes<W>* inverse = block<W>(first);
        for (Index j = 0; j < n_ / 2; ++j) {
          reinterpret_cast<ComplexLanes<W>*>(x)[j] =
              ComplexLanes<W>::load(&from(first, j), k_ - first);
        }
        for (Index j = 0; j < n_ / 2; ++j, inverse += 2 * n_) {
          ComplexLanes<W> even{};
          ComplexLanes<W> odd{};
          for (Index i = 0; i < n_; i += 2) {
            even += x[i] * ComplexLanes<W>{inverse[i], inverse[n_ + i]};
            odd += x[i + 1] * ComplexLanes<W>{inverse[i + 1], inverse[n_ + i + 1]};
          }
          (even + odd).store(&to(first, j), k_ - first);
        }
      }
    });
  }

  /// The inverse blocks as maps f ↦ f P + f̄ Q on complex rows, each entry (d, b) times
  /// scale(d) scale(b). Row i of each result is member i's matrix, column by column.
  void complex_form(const RealVector& scale, Matrix& p, Matrix& q) {
    const Index r = n_ / 2;
    p.resize(k_, r * r);
    q.resize(k_, r * r);
    in_lanes([&]<int W>() {
      for (Index first = 0; first < k_; first += W) {
        for (Index b = 0; b < r; ++b) {
          const Lanes<W>* re = block<W>(first) + 2 * b * n_;
          const Lanes<W>* im = re + n_;
          for (Index d = 0; d < r; ++d) {
            const double half = 0.5 * scale(d) * scale(b);
            const ComplexLanes<W> of_real{re[2 * d], im[2 * d]};
            const ComplexLanes<W> of_imaginary{im[2 * d + 1], -re[2 * d + 1]};
            (half * (of_real + of_imaginary)).store(&p(first, b * r + d), k_ - first);
            (half * (of_real - of_imaginary)).store(&q(first, b * r + d), k_ - first);
          }
        }
      }
    });
  }

 private:
  template <int W>
  Lanes<W>* block(Index first) {
    return reinterpret_cast<Lanes<W>*>(blocks_ + first * n_ * n_);
  }

  /// Differences of the gradient. The steps balance rounding against the sharpest bend.
  void differentiate(Problem& problem, const Matrix& u, const RealVector& scale) {
    const double width = problem.smoothing_width() > 0 ? problem.smoothing_width() : 1;
    const bool central = width < 1e-4;
    const double relative = central ? 5e-6 * std::cbrt(width * width) : 2e-8 * std::sqrt(width);
    steps_.setConstant(k_, 1e-60);
    for (Index j = 0; j < u.cols(); ++j) steps_ += problem.eigenvalues()(j) * u.col(j).cwiseAbs2();
    steps_ = relative * steps_.cwiseSqrt();
    probe_ = u;
    for (Index column = 0; column < n_; ++column) {
      const Index j = column / 2;
      const double length = scale(j) * scale(j);
      const Complex along = column % 2 == 0 ? Complex(length, 0) : Complex(0, length);
      probe_.col(j) = u.col(j) + along * steps_;
      problem.evaluate(probe_, &ahead_);
      if (central) {
        probe_.col(j) = u.col(j) - along * steps_;
        problem.evaluate(probe_, &behind_);
      }
      probe_.col(j) = u.col(j);
      const Matrix& from = central ? behind_ : base_;
      in_lanes([&]<int W>() {
        using Z = ComplexLanes<W>;
        for (Index first = 0; first < k_; first += W) {
          const Index count = k_ - first;
          const Lanes<W> step = Lanes<W>::load(&steps_(first), count) + 1e-100;
          const Lanes<W> factor = (central ? 0.5 : 1) / scale(j) / step;
          Z* entries = reinterpret_cast<Z*>(block<W>(first) + column * n_);
          for (Index i = 0; i < n_ / 2; ++i) {
            entries[i] = (scale(i) * factor) *
                         (Z::load(&ahead_(first, i), count) - Z::load(&from(first, i), count));
          }
        }
      });
    }
  }

  /// Symmetrises, takes off the multiplier, and stiffens the member's phase, which changes nothing
  /// and would make the block singular. Only the lower triangle is kept.
  template <int W>
  void complete(Index first, const Matrix& u, const RealVector& scale) {
    using Z = ComplexLanes<W>;
    Lanes<W>* h = block<W>(first);
    auto* phase = work_.get<Lanes<W>>(n_);
    Lanes<W> size = Lanes<W>::all(1e-100);
    for (Index j = 0; j < n_ / 2; ++j) {
      const Z z = (1 / scale(j)) * Z::load(&u(first, j), k_ - first);
      reinterpret_cast<Z*>(phase)[j] = {-z.im, z.re};
      size += norm(z);
    }
    const Lanes<W> stiffness = 1 / size;
    for (Index col = 0; col < n_; ++col) {
      for (Index row = col; row < n_; ++row) {
        const Index a = col / 2;
        const Index b = row / 2;
        const Complex s =
            0.5 * scale(a) * scale(b) * (multiplier_(a, b) + std::conj(multiplier_(b, a)));
        const double part = row % 2 == col % 2 ? s.real() : row % 2 == 1 ? s.imag() : -s.imag();
        h[col * n_ + row] = 0.5 * (h[col * n_ + row] + h[row * n_ + col]) +
                            stiffness * phase[row] * phase[col] + -part;
      }
    }
  }

  /// L of H + shift = LLᵀ by rows, with the inverses on its diagonal. A lane that is not positive
  /// ends in NaN.
  template <int W>
  void factor(const Lanes<W>* h, const Lanes<W>& shift, Lanes<W>* l) const {
    for (Index j = 0; j < n_; ++j) {
      for (Index i = j; i < n_; ++i) {
        Lanes<W> entry = h[j * n_ + i];
        for (Index p = 0; p < j; ++p) entry -= l[i * n_ + p] * l[j * n_ + p];
        l[i * n_ + j] = i == j ? 1 / sqrt(entry + shift) : entry * l[j * n_ + j];
      }
    }
  }

  template <int W>
  bool invert(Index first, double damping) {
    Lanes<W>* h = block<W>(first);
    auto* l = work_.get<Lanes<W>>(n_ * n_);
    Lanes<W> trace{};
    for (Index j = 0; j < n_; ++j) trace += copysign(h[j * n_ + j], Lanes<W>::all(1));
    Lanes<W> shift = 1e-13 * trace + damping / 2;
    for (int attempt = 0;; ++attempt) {
      if (attempt == 40) return false;
      factor(h, shift, l);
      if (sum(l[n_ * n_ - 1]) < 1e100) break;
      for (int lane = 0; lane < W; ++lane) {
        if (!(l[n_ * n_ - 1][lane] < 1e99)) shift.raw[lane] *= 4;
      }
    }
    // Twice a shift that is enough keeps the block well away from singular.
    factor(h, 2 * shift, l);
    // Row j of the upper triangle becomes column j of L⁻¹.
    for (Index i = 1; i < n_; ++i) {
      for (Index j = 0; j < i; ++j) {
        Lanes<W> entry{};
        for (Index p = j; p < i; ++p) entry -= l[i * n_ + p] * l[j * n_ + p];
        l[j * n_ + i] = entry * l[i * n_ + i];
      }
    }
    for (Index i = 0; i < n_; ++i) {
      for (Index j = 0; j <= i; ++j) {
        Lanes<W> entry{};
        for (Index p = i; p < n_; ++p) entry += l[i * n_ + p] * l[j * n_ + p];
        h[i * n_ + j] = h[j * n_ + i] = entry;
      }
    }
    return true;
  }

  Index k_ = 0;
  Index n_ = 0;
  LaneBuffer buffer_;
  LaneBuffer work_;
  double* blocks_ = nullptr;
  RealVector steps_;
  Matrix base_;
  Matrix ahead_;
  Matrix behind_;
  Matrix probe_;
  Matrix multiplier_;
};

}  // namespace qroof::lbfgs
