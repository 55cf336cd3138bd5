// When to build the Newton metric, and how much to damp it. It counts iterations and never reads a
// clock, so that a seed always gives the same result.
#pragma once

#include <algorithm>
#include <cmath>
#include <qroof/types.hpp>

namespace qroof::lbfgs {

class NewtonSchedule {
 public:
  /// A build pays only where plain steps are slow: at a kink, in the tail that a descent from near
  /// a minimum starts in, or once they have already cost more than a build or two.
  NewtonSchedule(Index k, Index r, double smoothing_width, double gradient_norm) {
    const double cost = build_cost(static_cast<double>(k), static_cast<double>(r));
    const bool slow = (smoothing_width > 0 && smoothing_width < 0.05) || gradient_norm < 0.01;
    interval_ = static_cast<Index>(4 + 0.4 * cost);
    next_ = static_cast<Index>(slow ? 3 + cost / 8 : 20 + 2 * cost);
  }

  [[nodiscard]] bool due(Index iteration) const { return iteration >= next_; }

  void note_step(double length, double slope, bool with_newton) {
    gain_ = -slope * length;
    if (!with_newton) return;
    log_lengths_ += std::log(length);
    ++steps_;
  }

  /// The damping for a new build. It vanishes with the gain, and grows if steps had to be cut.
  double renew(Index iteration) {
    if (steps_ > 0) {
      caution_ = std::clamp(0.7 * caution_ / std::exp(log_lengths_ / steps_), 0.1, 1e4);
    }
    log_lengths_ = 0;
    steps_ = 0;
    next_ = iteration + interval_;
    return caution_ * std::sqrt(gain_);
  }

 private:
  /// In plain iterations: 2r gradients, then the products and the Cholesky factor of the system.
  static double build_cost(double k, double r) {
    return r + std::pow(r, 4) * (16 * k + r * r / 2) / (100 * k * r * r + 60000);
  }

  Index interval_ = 0;
  Index next_ = 0;
  double gain_ = 0;
  double caution_ = 1;
  double log_lengths_ = 0;
  int steps_ = 0;
};

}  // namespace qroof::lbfgs
