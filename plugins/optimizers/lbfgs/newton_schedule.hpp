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
  NewtonSchedule(double cost, double smoothing_width, double gradient_norm) {
    const bool slow =
        (smoothing_width > 0 && smoothing_width < sharp_kink) || gradient_norm < gradient_in_tail;
    interval_ = between_builds.iterations(cost);
    next_ = (slow ? first_if_slow : first_otherwise).iterations(cost);
  }

  /// At a large rank a Newton step costs up to ten plain ones, so it is kept for the last digits of
  /// a solve that has already been long. `spent` counts the iterations of its earlier descents.
  static NewtonSchedule for_large_rank(double cost, double smoothing_width, double gradient_norm,
                                       Index spent) {
    const double rarity = std::pow(cost / cost_of_a_cheap_build, 2);
    NewtonSchedule schedule(cost, smoothing_width, rarity * gradient_norm);
    schedule.next_ = std::max(schedule.next_, first_in_a_solve.iterations(cost) - spent);
    return schedule;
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
      caution_ = std::clamp(relaxation * caution_ / std::exp(log_lengths_ / steps_), least_caution,
                            most_caution);
    }
    log_lengths_ = 0;
    steps_ = 0;
    next_ = iteration + interval_;
    return caution_ * std::sqrt(gain_);
  }

  /// In plain iterations: 2r gradients, then the products and the Cholesky factor of the system.
  static double build_cost(double k, double r) {
    // A plain iteration in operations: its products and measure, and its overhead at any size.
    constexpr double per_entry = 100;
    constexpr double overhead = 60000;
    return 1.5 * r + std::pow(r, 4) * (6 * k + r * r / 2) / (per_entry * k * r * r + overhead);
  }

 private:
  /// Some iterations for L-BFGS to learn from, and a share of what a build costs.
  struct Wait {
    double least;
    double share_of_build;
    [[nodiscard]] Index iterations(double cost) const {
      return static_cast<Index>(least + share_of_build * cost);
    }
  };
  /// Where plain steps are known to be slow, they only settle the stiff directions first.
  static constexpr Wait first_if_slow{3, 0.125};
  /// Most other descents end before this, and the rest lose at most half their time to the build.
  static constexpr Wait first_otherwise{20, 2};
  /// A Newton step costs several plain ones, so builds take a quarter to half of the time.
  static constexpr Wait between_builds{4, 0.3};
  /// Plain steps finish a highly symmetric state in fewer.
  static constexpr Wait first_in_a_solve{0, 4};
  /// That of rank 9. The tail in which a dearer one pays begins at a smaller gradient.
  static constexpr double cost_of_a_cheap_build = 15;

  /// Every smoothing width but the first is below this.
  static constexpr double sharp_kink = 0.05;
  /// A random start has a gradient of order 1, and a descent's tail far less.
  static constexpr double gradient_in_tail = 0.01;

  /// The damping falls by this factor if all steps since the last build were taken whole.
  static constexpr double relaxation = 0.7;
  /// With less the flat directions overshoot, and with more the step is a plain one anyway.
  static constexpr double least_caution = 0.1;
  static constexpr double most_caution = 1e4;

  Index interval_ = 0;
  Index next_ = 0;
  double gain_ = 0;
  double caution_ = 1;
  double log_lengths_ = 0;
  int steps_ = 0;
};

}  // namespace qroof::lbfgs
