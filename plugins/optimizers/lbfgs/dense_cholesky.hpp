// Solves a dense real positive system of some hundred unknowns, in vector lanes.
#pragma once

#include <algorithm>
#include <qroof/detail/secant_memory.hpp>
#include <qroof/lanes.hpp>

namespace qroof::lbfgs {

class DenseCholesky {
 public:
  /// Makes the matrix the identity. It is padded to whole vectors, and so are right-hand sides.
  void reset(Index n) {
    n_ = detail::padded_length(n);
    l_ = buffer_.get<double>(n_ * n_);
    std::fill_n(l_, n_ * n_, 0.0);
    for (Index j = 0; j < n_; ++j) column(j)[j] = 1;
  }
  [[nodiscard]] Index length() const { return n_; }

  /// Write the lower triangle here, and then call `factor`.
  double* column(Index j) { return l_ + j * n_; }

  /// Leaves L with the inverses of its diagonal apart, and zeros in their place and above.
  bool factor() {
    inverse_diagonal_.resize(n_);
    bool positive = true;
    in_lanes([&]<int W>() {
      for (Index first = 0; first < n_ && positive; first += panel) {
        Index row = first / W * W;
        for (; row + 2 * W <= n_; row += 2 * W) subtract_earlier<W, 2>(first, row);
        if (row < n_) subtract_earlier<W, 1>(first, row);
        for (Index j = first; j < first + panel && positive; ++j) positive = finish<W>(first, j);
      }
    });
    return positive;
  }

  void solve(double* x) {
    in_lanes([&]<int W>() {
      for (Index j = 0; j < n_; ++j) {
        const double pivot = x[j] * inverse_diagonal_[j];
        subtract<W>(x, pivot, j, j);
        x[j] = pivot;
      }
      for (Index j = n_ - 1; j >= 0; --j) {
        const Index from = j / W * W;
        x[j] =
            (x[j] - detail::dot<W>(n_ - from, column(j) + from, x + from)) * inverse_diagonal_[j];
      }
    });
  }

 private:
  static constexpr Index panel = 4;

  template <int W, int V>
  void subtract_earlier(Index first, Index row) {
    Lanes<W> totals[panel * V];
#pragma GCC unroll 8
    for (int t = 0; t < panel * V; ++t)
      totals[t] = Lanes<W>::load(column(first + t / V) + row + t % V * W);
    for (Index p = 0; p < first; ++p) {
      const double* earlier = column(p);
#pragma GCC unroll 8
      for (int t = 0; t < panel * V; ++t) {
        totals[t] -= earlier[first + t / V] * Lanes<W>::load(earlier + row + t % V * W);
      }
    }
#pragma GCC unroll 8
    for (int t = 0; t < panel * V; ++t) totals[t].store(column(first + t / V) + row + t % V * W);
  }

  /// x −= factor · column j, from the vector that holds `row` on.
  template <int W>
  void subtract(double* x, double factor, Index j, Index row) {
    const double* l = column(j);
    for (Index i = row / W * W, end = n_; i < end; i += W) {
      (Lanes<W>::load(x + i) - factor * Lanes<W>::load(l + i)).store(x + i);
    }
  }

  template <int W>
  bool finish(Index first, Index j) {
    double* x = column(j);
    for (Index p = first; p < j; ++p) subtract<W>(x, column(p)[j], p, j);
    if (!(x[j] > 0)) return false;
    const double inverse = inverse_diagonal_[j] = 1 / std::sqrt(x[j]);
    for (Index i = j / W * W; i < n_; i += W) (inverse * Lanes<W>::load(x + i)).store(x + i);
    std::fill(x + j / W * W, x + j + 1, 0.0);
    return true;
  }

  LaneBuffer buffer_;
  std::vector<double> inverse_diagonal_;
  double* l_ = nullptr;
  Index n_ = 0;
};

}  // namespace qroof::lbfgs
