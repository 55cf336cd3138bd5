// The Hessian of the Lagrangian h(U) − tr U S U†. Each row of U enters on its own, so it is one
// real 2r × 2r block for each member, and moving a column of U probes all the blocks at once.
#pragma once

#include <atomic>
#include <qroof/lanes.hpp>
#include <qroof/optimizer.hpp>

#include "geometry.hpp"
#include "lane_inverse.hpp"

namespace qroof::lbfgs {

/// In the coordinates of `Geometry`, with the real and imaginary part of each entry side by side.
class MemberHessians {
 public:
  /// Makes each block positive, adds at least `damping` to its diagonal, and inverts it.
  /// `residual` is the gradient of the Lagrangian, which fixes S.
  bool build(Problem& problem, const Matrix& u, const Matrix& residual, const RealVector& scale,
             double damping, bool single) {
    k_ = u.rows();
    n_ = 2 * u.cols();
    blocks_ = buffer_.get<double>(detail::padded_length(k_) * n_ * n_);
    roots_ = root_buffer_.get<double>(detail::padded_length(k_) * root_size());
    singles_ =
        single ? single_buffer_.get<float>(detail::padded_length(k_) * root_size()) : nullptr;
    work_ = work_buffer_.get<double>(detail::padded_length(k_) * 2 * n_);
    problem.evaluate(u, &base_);
    differentiate(problem, u, scale);
    for (Index j = 0; j < u.cols(); ++j) base_.col(j) -= (1 / scale(j)) * residual.col(j);
    multiply(u, base_, multiplier_, Product::adjoint_a);
    std::atomic<bool> done = true;
    for_each_group([&]<int W>(Index first) {
      complete<W>(first, u, scale);
      const Index place = first * root_size();
      LaneInverse<W> inverse(n_ / 2, reinterpret_cast<ComplexLanes<W>*>(roots_ + place));
      if (!inverse.find_root(block<W>(first), damping, work<ComplexLanes<W>>(first))) done = false;
      if (single) narrow(roots_ + place, W * root_size(), singles_ + place);
      inverse.expand(block<W>(first));
    });
    return done;
  }

  /// Each row of `to` is its block's inverse on that row of `from`.
  void solve(MatrixView from, MatrixView to) {
    for_each_group([&]<int W>(Index first) {
      auto* x = work<ComplexLanes<W>>(first);
      auto* y = x + n_ / 2;
      for (Index j = 0; j < n_ / 2; ++j) x[j] = ComplexLanes<W>::load(&from(first, j), k_ - first);
      const auto apply = [&](const auto* roots) {
        LaneInverse<W>::apply(n_ / 2, roots + first * root_size(), &x->re, &y->re);
      };
      singles_ != nullptr ? apply(singles_) : apply(roots_);
      for (Index j = 0; j < n_ / 2; ++j) y[j].store(&to(first, j), k_ - first);
    });
  }

  /// The first d + 1 columns of `solve` on U Λ diag(scale), side by side for the two Hermitian Λ
  /// that have 1, and i, in the place (c, d) with c ≤ d. For c = d the first has 2 there.
  void solve_for_pair(const Matrix& u, const RealVector& scale, Index c, Index d, MatrixView to) {
    in_lanes([&]<int W>() {
      using Z = ComplexLanes<W>;
      for (Index first = 0; first < k_; first += W) {
        const Index count = k_ - first;
        const Z in_d = scale(d) * Z::load(&u(first, c), count);
        const Z in_c = scale(c) * Z::load(&u(first, d), count);
        const Z* of_d = reinterpret_cast<Z*>(block<W>(first) + 2 * d * n_);
        const Z* of_c = reinterpret_cast<Z*>(block<W>(first) + 2 * c * n_);
        const Index r = n_ / 2;
        for (Index b = 0; b <= d; ++b) {
          (in_d.re * of_d[b] + in_d.im * of_d[r + b] + in_c.re * of_c[b] + in_c.im * of_c[r + b])
              .store(&to(first, b), count);
          (in_d.re * of_d[r + b] - in_d.im * of_d[b] + in_c.im * of_c[b] - in_c.re * of_c[r + b])
              .store(&to(first, d + 1 + b), count);
        }
      }
    });
  }

 private:
  [[nodiscard]] Index root_size() const { return 2 * LaneInverse<2>::triangle(n_ / 2); }

  /// task<W>(first) for the W members from each `first`.
  template <class Task>
  void for_each_group(Task task) {
    // Below this many entries in all, handing out the work takes as long as doing it.
    constexpr Index worth_sharing = 100'000;
    const Index length = detail::padded_length(k_);
    const Index piece = k_ * n_ * n_ < worth_sharing ? length : detail::padded_length(1);
    parallel_for(length / piece, [&](Index i) {
      in_lanes([&]<int W>() {
        for (Index first = i * piece; first < std::min((i + 1) * piece, k_); first += W)
          task.template operator()<W>(first);
      });
    });
  }

  template <class T>
  T* work(Index first) {
    return reinterpret_cast<T*>(work_ + first * 2 * n_);
  }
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
      for_each_group([&]<int W>(Index first) {
        using Z = ComplexLanes<W>;
        const Index count = k_ - first;
        const Lanes<W> step = Lanes<W>::load(&steps_(first), count) + 1e-100;
        const Lanes<W> factor = (central ? 0.5 : 1) / scale(j) / step;
        Z* entries = reinterpret_cast<Z*>(block<W>(first) + column * n_);
        for (Index i = 0; i < n_ / 2; ++i) {
          entries[i] = (scale(i) * factor) *
                       (Z::load(&ahead_(first, i), count) - Z::load(&from(first, i), count));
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
    auto* phase = work<Lanes<W>>(first);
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

  Index k_ = 0;
  Index n_ = 0;
  LaneBuffer buffer_;
  LaneBuffer root_buffer_;
  LaneBuffer single_buffer_;
  LaneBuffer work_buffer_;
  double* blocks_ = nullptr;  ///< the Hessians, and then their inverses
  double* roots_ = nullptr;
  float* singles_ = nullptr;  ///< the roots again, if they are to be read in single precision
  double* work_ = nullptr;
  RealVector steps_;
  Matrix base_;
  Matrix ahead_;
  Matrix behind_;
  Matrix probe_;
  Matrix multiplier_;
};

}  // namespace qroof::lbfgs
