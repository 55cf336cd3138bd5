// The product state nearest to a state of three or more parties. Fixed starts climb side by side in
// vector lanes, one factor at a time, and Newton's method finishes the best of them. Nothing is
// kept between calls, so the result is a function of the state alone.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <qroof/lanes.hpp>
#include <vector>

#include "large_states.hpp"
#include "product_polish.hpp"

namespace qroof {

class ProductSearch {
 public:
  ProductSearch(const Dims& dims, Index starts)
      : dims_(dims),
        work_(lane_entries(dims)),
        polish_(dims),
        starts_(starts, std::accumulate(dims.begin(), dims.end(), Index{0})),
        ends_(starts_.rows(), starts_.cols()),
        heights_(starts) {
    std::uint64_t bits = 1;
    const auto draw = [&] {
      bits = bits * 6364136223846793005U + 1442695040888963407U;
      return static_cast<double>(bits >> 11) * 0x1p-52 - 1;
    };
    for (Index i = 0; i < starts; ++i) {
      for (Index j = 0; j < starts_.cols(); ++j) starts_(i, j) = {draw(), draw()};
    }
  }

  /// The nearest product to each row of psi that is near enough to one for a single climb to find
  /// it; the rows climb side by side. The other rows of `products` get zeros.
  ///
  /// A stationary product with a squared overlap h > 2/3 is the nearest of all, for ψ is √h of it
  /// and a rest with two or more excited parties. Another product has none excited with some
  /// probability e^−x, and then two or more with at most 1 − e^−x (1 + x) ≤ 2 (1 − e^(−x/2))².
  void nearest_if_close(ConstMatrixView psi, Matrix& products) {
    products.setZero(psi.rows(), psi.cols());
    in_lanes([&]<int W>() {
      for (Index first = 0; first < psi.rows(); first += W) settle<W>(psi, first, products);
    });
  }

  /// Normalised, and valid until the next call.
  const Vector& nearest(const Vector& psi) {
    in_lanes([&]<int W>() {
      for (Index first = 0; first < starts_.rows(); first += W) climb<W>(psi, first);
    });
    // A start that is only a little behind may be on its way to a higher peak.
    const double worthwhile = 0.95 * heights_.maxCoeff();
    double best = -1;
    best_ = ends_.row(0).transpose();
    for (Index round = 0, i = 0; round < starts_.rows() && heights_.maxCoeff(&i) >= worthwhile;
         ++round) {
      factors_ = ends_.row(i).transpose();
      heights_(i) = -1;
      const double height = polish_.climb(psi, factors_);
      if (height > best) best_ = factors_;
      best = std::max(best, height);
      for (Index j = 0; j < starts_.rows(); ++j) {
        if (heights_(j) >= worthwhile && fidelity_to_factors(j) > 0.98) heights_(j) = -1;
      }
    }
    return product_of(best_);
  }

 private:
  const Vector& product_of(const Vector& factors) {
    product_.resize(total_dimension(dims_));
    product_(0) = 1;
    Index size = 1;
    const Complex* factor = factors.data();
    for (const Index d : dims_) {
      for (Index x = size - 1; x >= 0; --x) {
        for (Index i = d - 1; i >= 0; --i) product_(x * d + i) = product_(x) * factor[i];
      }
      size *= d;
      factor += d;
    }
    return product_;
  }

  template <int W>
  void settle(ConstMatrixView psi, Index first, Matrix& products) {
    using Z = ComplexLanes<W>;
    constexpr double certain_height = 0.7;
    // A climb that is still lower after a few sweeps, or still moving after many, is given up.
    constexpr int sweeps_to_rise = 3;
    constexpr int most_sweeps = 40;
    constexpr double at_rest = 1e-28;  // the squared change of the factors
    const Index d = psi.cols();
    const Index levels = starts_.cols();
    const Index count = std::min<Index>(W, psi.rows() - first);
    Z* before = buffer_.get<Z>(levels + work_);
    Z* factors = before + levels;
    Z* state = factors + levels;
    for (Index j = 0; j < levels; ++j)
      factors[j] = {Lanes<W>::all(starts_(0, j).real()), Lanes<W>::all(starts_(0, j).imag())};
    for (Index x = 0; x < d; ++x) state[x] = Z::load(psi.data() + x * psi.rows() + first, count);
    factors_.resize(levels);
    unsigned open = (1U << count) - 1;
    for (int round = 0; open != 0 && round < most_sweeps; ++round) {
      allow_stop(d);
      std::copy_n(factors, levels, before);
      const Lanes<W> height = sweep(state, d, factors, state + d, state + d + d / dims_[0]);
      Lanes<W> change{};
      for (Index j = 0; j < levels; ++j) change += norm(factors[j] - before[j]);
      for (int lane = 0; lane < count; ++lane) {
        const bool high = height[lane] > certain_height;
        if ((open >> lane) % 2 == 0 || (high ? change[lane] > at_rest : round < sweeps_to_rise))
          continue;
        open -= 1U << lane;
        if (!high) continue;
        for (Index j = 0; j < levels; ++j) factors_(j) = {factors[j].re[lane], factors[j].im[lane]};
        products.row(first + lane) = product_of(factors_).transpose();
      }
    }
  }

  /// For `climb`: the factors, the state, the state less a party, and the products of the last
  /// factors. Refuses dims at which these or Newton's matrices would not fit.
  static Index lane_entries(const Dims& dims) {
    const Index d = total_dimension(dims);
    const Index levels = std::accumulate(dims.begin(), dims.end(), Index{0});
    Index entries = levels + d + d / dims[0];
    Index tail = d;
    for (const Index n : dims) entries += tail /= n;
    require_room_in_lanes(entries);
    require_room(2 * sizeof(Complex) * std::pow(static_cast<double>(levels), 2));
    return entries;
  }

  template <int W>
  void climb(const Vector& psi, Index first) {
    using Z = ComplexLanes<W>;
    const Index d = psi.size();
    const Index count = starts_.rows() - first;
    Z* factors = buffer_.get<Z>(work_);
    Z* state = factors + starts_.cols();
    for (Index j = 0; j < starts_.cols(); ++j) factors[j] = Z::load(&starts_(first, j), count);
    for (Index x = 0; x < d; ++x) {
      state[x] = Z{Lanes<W>::all(psi(x).real()), Lanes<W>::all(psi(x).imag())};
    }
    Lanes<W> height{};
    for (int round = 0; round < 40; ++round) {
      const Lanes<W> before = height;
      allow_stop(d);
      height = sweep(state, d, factors, state + d, state + d + d / dims_[0]);
      bool rising = false;
      for (int lane = 0; lane < W; ++lane) rising |= height[lane] > 1.002 * before[lane];
      if (!rising) break;
    }
    height.store(&heights_(first), count);
    for (Index j = 0; j < starts_.cols(); ++j) factors[j].store(&ends_(first, j), count);
  }

  /// Makes each factor in turn the best one given the others, and returns the squared overlap.
  template <int W, class Z = ComplexLanes<W>>
  Lanes<W> sweep(const ComplexLanes<W>* state, Index length, Z* factor, Z* contracted,
                 Z* tail) const {
    // The products of the last 0, 1, 2, … factors, one after another.
    tail[0] = Z{Lanes<W>::all(1), Lanes<W>{}};
    const Z* last = factor + starts_.cols();
    for (Index s = static_cast<Index>(dims_.size()) - 1, size = 1; s > 0; size *= dims_[s--]) {
      last -= dims_[s];
      for (Index i = 0; i < dims_[s]; ++i) {
        for (Index j = 0; j < size; ++j) tail[size + i * size + j] = last[i] * tail[j];
      }
      tail += size;
    }
    Lanes<W> height{};
    for (std::size_t s = 0; s < dims_.size(); ++s) {
      const Index d = dims_[s];
      length /= d;
      if (s > 0) tail -= length;
      height = Lanes<W>{};
      for (Index i = 0; i < d; ++i) {
        Z total{};
        for (Index j = 0; j < length; ++j) total.add_conj_product(tail[j], state[i * length + j]);
        factor[i] = total;
        height += norm(total);
      }
      const Lanes<W> scale = 1 / sqrt(height + 1e-200);
      for (Index i = 0; i < d; ++i) factor[i] = scale * factor[i];
      for (Index j = 0; j < length; ++j) {
        Z total{};
        for (Index i = 0; i < d; ++i) total.add_conj_product(factor[i], state[i * length + j]);
        contracted[j] = total;
      }
      state = contracted;
      factor += d;
    }
    return height;
  }

  [[nodiscard]] double fidelity_to_factors(Index start) const {
    double fidelity = 1;
    Index j = 0;
    for (const Index d : dims_) {
      Complex overlap = 0;
      for (const Index end = j + d; j < end; ++j)
        overlap += std::conj(ends_(start, j)) * factors_(j);
      fidelity *= std::norm(overlap);
    }
    return fidelity;
  }

  Dims dims_;
  Index work_;
  ProductPolish polish_;
  Matrix starts_;  ///< one start a row, its factors side by side
  Matrix ends_;
  RealVector heights_;
  Vector factors_, best_, product_;
  LaneBuffer buffer_;
};

}  // namespace qroof
