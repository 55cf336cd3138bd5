#include "engine/core/roof/continuation.hpp"

#include <algorithm>
#include <cmath>

namespace qroof::roof {
namespace {

/// The last width is 1e-13, about the rounding of a measure of order 1.
constexpr int decades = 13;
/// The first width, 1e-4, for a start that must stay in its basin.
constexpr int decade_near_minimum = 4;
/// What the smoothing may still cost at the end, as a share of the accuracy.
constexpr double final_bias = 0.02;
/// Shares of the bias. While smoothing costs that much, a finer descent or search would be wasted.
constexpr double descent_target = 1e-3;
constexpr double search_target = 0.03;
/// Of the value's height above the floor. With more, the smoothing still shapes a small roof.
constexpr double most_settled_bias = 0.03;
/// Wider than this, the violators are not yet those of the true measure, and a few starts will do.
constexpr double widest_usual = 2e-4;
/// Rare violators are looked for only at the last width that gets new starts.
constexpr double widest_thorough = 2e-5;
/// Narrower than this, no new minima appear once the members have settled.
constexpr double narrowest_new_minima = 5e-6;
/// Much below this width, rounding spoils the multiplier.
constexpr double narrowest_search = 2e-7;
/// A witness more than so many accuracies below the value is sought again, down to this width.
constexpr double touching_distance = 2;
constexpr double narrowest_witness = 5e-9;
/// A root makes the multiplier too rough for a finer search than its resolution. That of a high
/// root is far coarser than this, but holds only at the kinks, where most members are not.
constexpr double coarsest_final_target = 1e-6;

/// The smoothed roof lies below the true one, so the bias bounds what smoothing still costs.
class Continuation {
 public:
  Continuation(Descent& descent, Refiner& refiner, double accuracy)
      : descent_(descent), refiner_(refiner), accuracy_(accuracy) {}

  void run(int first_decade) {
    bool searching = true;
    for (int decade = first_decade; decade <= decades; ++decade) {
      const double width = std::pow(10.0, -decade);
      descent_.sum().set_smoothing_width(width);
      Matrix wider = refiner_.point();
      extrapolate();
      earlier_ = decade > first_decade ? std::move(wider) : Matrix();
      if (searching) {
        searching = !search(width);
      } else if (witness_can_rise(width)) {
        refiner_.raise_witness();
      } else {
        refiner_.settle();
      }
      if (!descent_.go_on()) return;
      if (!searching && (refiner_.proved() || refiner_.least_bias() <= final_bias * accuracy_))
        return;
    }
  }

 private:
  /// Where rounding hides the accuracy, no narrower width gives a better witness.
  [[nodiscard]] bool witness_can_rise(double width) const {
    return width > narrowest_witness && kink_resolution(descent_.sum().smoothing()) <= accuracy_ &&
           refiner_.witness_shortfall() > touching_distance * accuracy_;
  }

  /// Descends and refines. True if no narrower width needs a search.
  bool search(double width) {
    using Effort = GapSearch::Effort;
    refiner_.descend(std::max(accuracy_, descent_target * bias_));
    const double target = std::max(accuracy_ / 2, search_target * refiner_.bias());
    const bool final_target =
        target <= std::max(accuracy_, std::min(kink_resolution(descent_.sum().smoothing()),
                                               coarsest_final_target));
    // Once the bias falls with the width, the members have settled on or off the kinks.
    const bool settled =
        refiner_.bias() < std::min(bias_ / 2, most_settled_bias * refiner_.height());
    Effort effort = width < widest_usual ? Effort::usual : Effort::few_starts;
    if (width < widest_thorough || final_target) effort = Effort::thorough;
    if (width < narrowest_new_minima && settled) effort = Effort::known;

    const Matrix before = refiner_.point();
    refiner_.close_gap(target, effort);
    if (refiner_.point().rows() != before.rows() || refiner_.point() != before) earlier_ = Matrix();
    bias_ = refiner_.bias();
    if (refiner_.proved() || (final_target && bias_ <= accuracy_ / 2)) return true;
    return settled && !refiner_.at_floor(target) && (final_target || width < narrowest_search);
  }

  /// Continues the path of the last two widths, if that leads lower.
  void extrapolate() {
    if (earlier_.size() == 0) return;
    // A member's distance from its kink falls as this power of the width.
    const double power = descent_.sum().smoothing().power;
    const double approach = power > 0 ? 2 - 2 / power : 1;
    const Matrix& u = refiner_.point();
    Matrix ahead = u + std::pow(0.1, approach) * (u - earlier_);
    descent_.orbits().normalize(ahead);
    if (descent_.evaluate(ahead, nullptr) < descent_.evaluate(u, nullptr)) {
      refiner_.move_to(std::move(ahead));
    }
  }

  Descent& descent_;
  Refiner& refiner_;
  double accuracy_;
  double bias_ = 0.1;  ///< at the last width; at first, that width itself
  Matrix earlier_;     ///< the point two widths back, if it had the same members
};

}  // namespace

Refined find_roof(Descent& descent, Matrix start, const RefinementGoal& goal, Random& random) {
  Refiner refiner(descent, std::move(start), goal, random);
  const Smoothing smoothing = descent.sum().smoothing();
  if (smoothing.power > 0 || smoothing.own) {
    Continuation(descent, refiner, goal.accuracy).run(goal.near_minimum ? decade_near_minimum : 1);
  } else {
    refiner.descend(goal.accuracy);
    refiner.close_gap(goal.accuracy / 2, GapSearch::Effort::thorough);
  }
  return refiner.finish();
}

}  // namespace qroof::roof
