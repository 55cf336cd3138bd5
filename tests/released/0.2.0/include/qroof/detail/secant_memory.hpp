// The last few steps and gradient changes of a descent, and the two-loop recursion of L-BFGS on
// them. The `lbfgs` optimizer and the engine's gap search both use it. Not a stable interface.
#pragma once

#include <algorithm>
#include <qroof/lanes.hpp>
#include <utility>
#include <vector>

namespace qroof::inline sdk::detail {

/// q = a x + b y, and then q · z. The length is a multiple of 8.
template <int W>
double combine_then_dot(Index length, double* q, double a, const double* x, double b,
                        const double* y, const double* z) {
  using Real = Lanes<W>;
  Real totals[8 / W] = {};
  for (Index i = 0; i < length; i += 8) {
#pragma GCC unroll 4
    for (int part = 0; part < 8 / W; ++part) {
      const Index at = i + part * W;
      const Real combined = a * Real::load(x + at) + b * Real::load(y + at);
      combined.store(q + at);
      totals[part] += combined * Real::load(z + at);
    }
  }
  for (int part = 1; part < 8 / W; ++part) totals[0] += totals[part];
  return sum(totals[0]);
}

template <int W>
double dot(Index length, const double* x, const double* z) {
  Lanes<W> total{};
  for (Index i = 0; i < length; i += W) total += Lanes<W>::load(x + i) * Lanes<W>::load(z + i);
  return sum(total);
}

constexpr Index padded_length(Index length) { return (length + 7) / 8 * 8; }

class SecantMemory {
 public:
  /// `length` is a multiple of 8.
  void reset(Index length, Index capacity) {
    length_ = length;
    slots_ = capacity + 1;
    newest_ = 0;
    vectors_ = buffer_.get<double>(2 * slots_ * length);
    curvatures_.resize(slots_);
    weights_.resize(slots_);
    clear();
  }
  void clear() { size_ = 0; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

  /// Write the next pair here, and then `keep` it with s · y, which must be positive.
  double* next_step() { return step(slot(-1)); }
  double* next_change() { return change(slot(-1)); }
  void keep(double curvature) {
    newest_ = slot(-1);
    curvatures_[newest_] = 1 / curvature;
    size_ = std::min(size_ + 1, slots_ - 1);
  }

  /// Sets q = H g and returns q · g. `pass(a, x, b, y, z)` is `combine_then_dot` into q. The
  /// initial H is `scale` times what `precondition()` does to q; it returns false if it does
  /// nothing.
  template <class Pass, class Precondition>
  double apply(const double* g, const double* q, double scale, Pass pass,
               Precondition precondition) {
    const auto change_or_g = [&](Index age) { return age >= 0 ? change(slot(age)) : g; };
    double overlap = pass(1.0, g, 0.0, g, empty() ? g : step(newest_));
    for (Index age = 0; age < size_; ++age) {
      const Index i = slot(age);
      weights_[i] = curvatures_[i] * overlap;
      overlap =
          pass(1.0, q, -weights_[i], change(i), age + 1 < size_ ? step(slot(age + 1)) : change(i));
    }
    if (precondition() || empty()) {
      overlap = pass(std::exchange(scale, 1.0), q, 0.0, q, change_or_g(size_ - 1));
    }
    for (Index age = size_ - 1; age >= 0; --age) {
      const Index i = slot(age);
      const double factor = weights_[i] - curvatures_[i] * scale * overlap;
      overlap = pass(std::exchange(scale, 1.0), q, factor, step(i), change_or_g(age - 1));
    }
    return overlap;
  }

 private:
  [[nodiscard]] Index slot(Index age) const {
    const Index i = newest_ + age;
    return i < 0 ? i + slots_ : i >= slots_ ? i - slots_ : i;
  }
  double* step(Index i) { return vectors_ + 2 * i * length_; }
  double* change(Index i) { return step(i) + length_; }

  LaneBuffer buffer_;
  double* vectors_ = nullptr;
  std::vector<double> curvatures_;
  std::vector<double> weights_;
  Index length_ = 0;
  Index slots_ = 1;
  Index size_ = 0;
  Index newest_ = 0;
};

}  // namespace qroof::inline sdk::detail
