#include "engine/roof/refinement.hpp"

#include <array>
#include <cmath>
#include <qroof/stiefel.hpp>

#include "engine/roof/gap_search.hpp"
#include "engine/roof/members.hpp"

namespace qroof::roof {
namespace {

using Effort = GapSearch::Effort;

class Refiner {
 public:
  Refiner(Descent& descent, Matrix start, const RefinementGoal& goal, Random& random)
      : descent_(descent),
        sum_(descent.sum()),
        goal_(goal),
        random_(random),
        search_(descent, random),
        u_(std::move(start)) {}

  Refined run() {
    const Smoothing smoothing = sum_.smoothing();
    if (smoothing.power > 0 || smoothing.own) {
      follow_smoothing(smoothing);
    } else {
      descend(u_, goal_.accuracy);
      close_gap(goal_.accuracy / 2, Effort::thorough);
      keep_if_best();
    }
    sum_.set_smoothing_width(0);
    const Matrix merged = merge_members(best_.u, 1e-12);
    const double value = descent_.evaluate(merged, nullptr);
    if (value <= best_.value + 1e-6 * goal_.accuracy)
      std::tie(best_.u, best_.value) = std::tie(merged, value);
    if (estimate_) best_.gap = std::max(0.0, best_.value - *estimate_);
    return best_;
  }

 private:
  /// Descends and sets `value_`.
  void descend(Matrix& u, double target) {
    double good_enough = -INFINITY;
    if (goal_.floor) {
      const double width = sum_.smoothing_width();
      const double margin = 1e-4 * goal_.accuracy;
      good_enough = *goal_.floor + (width > 0 ? 1e-26 : margin);
    }
    StopCriteria stop = descent_.criteria_for(target, budget_);
    if (searched_) stop.value_tolerance = std::max(stop.value_tolerance, 1e-7 * goal_.accuracy);
    const Stop why = descent_.run(u, stop, good_enough);
    unfinished_ = why == Stop::max_iterations;
    value_ = descent_.evaluate(u, nullptr);
  }

  [[nodiscard]] bool at_floor(double target) const {
    return goal_.floor && value_ - *goal_.floor <= target / 5;
  }

  [[nodiscard]] bool is_proved(double value) const {
    return value - goal_.lower_bound <= 0.02 * goal_.accuracy;
  }

  /// Adds violators until none is deeper than `target`, or that stops helping.
  void close_gap(double target, Effort effort) {
    double least_gap = INFINITY;
    double last_value = value_;
    int idle_rounds = 0;
    for (int round = 0; descent_.go_on(); ++round) {
      if (at_floor(target)) {
        // The floor is its own witness.
        best_.multiplier = (*goal_.floor * sum_.eigenvalues()).cast<Complex>().asDiagonal();
        search_gap_ = value_ - *goal_.floor;
        estimate_ = goal_.floor;
        return;
      }
      // A proof needs no more members, and one search is enough for the witness.
      const bool proved = is_proved(keep_if_best());
      const bool last = proved || idle_rounds >= 6 || round >= 100;
      const Finding finding = search_.run(
          u_, target, proved || (last && effort == Effort::thorough) ? Effort::complete : effort);
      if (!descent_.go_on() && estimate_) return;
      best_.multiplier = finding.multiplier;
      search_gap_ = finding.gap;
      estimate_ = value_ - finding.gap;
      descent_.report_gap(finding.gap);
      if (last || (finding.complete && finding.gap <= target)) return;

      improve(finding, target, idle_rounds);
      const bool progressed = value_ < last_value - 1e-3 * target || finding.gap < 0.5 * least_gap;
      idle_rounds = progressed ? 0 : idle_rounds + 1;
      least_gap = std::min(least_gap, finding.gap);
      last_value = value_;
    }
  }

  void improve(const Finding& finding, double target, int idle_rounds) {
    const double tighter = target * std::pow(0.2, idle_rounds + 1);
    if (unfinished_) budget_ += budget_ / 4;
    // What lies no deeper than the members themselves only shows that the descent is unfinished.
    const bool spurious = finding.gap < 3 * finding.member_gap && idle_rounds % 2 == 0;
    if (finding.violators.rows() == 0 || spurious) return descend(u_, tighter);
    const double before = value_;
    const Matrix merged = merge_members(u_, 1e-8);
    best_.capped = goal_.max_cardinality > 0 && merged.rows() >= goal_.max_cardinality;
    const Index r = u_.cols();
    if (unfinished_ && r >= 16 && finding.violators.rows() >= r / 4 && finding.gap > 1e-3 &&
        !best_.capped) {
      // Deep violators everywhere: the cardinality is far too low, and light rows grow in slowly.
      u_ = add_members(
          merged,
          stack_rows(finding.violators, random_.gaussian(1 * r - finding.violators.rows(), r)), 0.6,
          goal_.max_cardinality);
      return descend(u_, tighter);
    }
    // A shallow violator is worth little weight. Too much of it may lead to a worse minimum.
    double size = std::min(0.15, 30 * std::sqrt(finding.gap));
    for (int attempt = 0; attempt < 2; ++attempt, size /= 5) {
      Matrix grown = add_members(merged, finding.violators, size, goal_.max_cardinality);
      descend(grown, tighter);
      if (value_ <= before + 1e-14) {
        u_ = std::move(grown);
        return;
      }
    }
    descend(u_, tighter);
  }

  /// Returns the true value at the current point.
  double keep_if_best() {
    const double width = sum_.smoothing_width();
    sum_.set_smoothing_width(0);
    const double value = descent_.evaluate(u_, nullptr);
    sum_.set_smoothing_width(width);
    if (best_.u.size() == 0 || value < best_.value)
      std::tie(best_.u, best_.value) = std::tie(u_, value);
    return value;
  }

  /// The smoothed roof lies below the true one, so `bias` bounds what smoothing still costs.
  void follow_smoothing(const Smoothing& smoothing) {
    // A member at a kink sits at a distance from it that falls as this power of the width.
    const double approach = smoothing.power > 0 ? 2 - 2 / smoothing.power : 1;
    const double accuracy = goal_.accuracy;
    Matrix earlier;
    double bias = 0.1;
    for (double width = 0.1; width > 1e-13; width /= 10) {
      sum_.set_smoothing_width(width);
      const Matrix settled = u_;
      if (earlier.size() > 0) extrapolate(earlier, std::pow(0.1, approach));
      descend(u_, std::max(accuracy, 1e-3 * bias));
      earlier = width < 0.05 ? settled : Matrix();
      const double wider_bias = bias;
      bias = keep_if_best() - value_;
      if (!searched_) {
        const Matrix before = u_;
        const double target = std::max(accuracy / 2, 0.03 * bias);
        // Once the bias falls with the width, the members have settled on or off the kinks.
        const bool settled_in = bias < 0.5 * wider_bias;
        const Effort effort = width < 5e-6 && settled_in           ? Effort::known
                              : width < 2e-4 || target <= accuracy ? Effort::thorough
                                                                   : Effort::glance;
        close_gap(target, effort);
        if (u_.rows() != before.rows() || u_ != before) earlier = Matrix();
        bias = keep_if_best() - value_;
        // Much below 1e-7, rounding spoils the multiplier.
        searched_ = (target <= accuracy && bias <= accuracy / 2) ||
                    (settled_in && !at_floor(target) && (target <= accuracy || width < 2e-7));
      }
      if (estimate_) estimate_ = value_ - search_gap_;
      if (!descent_.go_on() || is_proved(best_.value)) return;
      if (searched_ && best_.value - value_ <= 0.02 * accuracy) return;
    }
  }

  /// Continues the path from `earlier` through the current point, if that is lower.
  void extrapolate(const Matrix& earlier, double share) {
    Matrix ahead = u_ + share * (u_ - earlier);
    orthonormalize(ahead);
    if (descent_.evaluate(ahead, nullptr) < descent_.evaluate(u_, nullptr)) u_ = std::move(ahead);
  }

  Descent& descent_;
  ConvexSum& sum_;
  RefinementGoal goal_;
  Random& random_;
  GapSearch search_;
  Matrix u_;
  double value_ = 0;  ///< at the current smoothing
  /// Iterations of one descent. A slow tail often means a missing member, so look before it ends.
  Index budget_ = 300;
  bool unfinished_ = false;
  bool searched_ = false;
  double search_gap_ = 0;
  std::optional<double> estimate_;  ///< of the roof, from below
  Refined best_;
};

}  // namespace

Refined refine(Descent& descent, Matrix start, const RefinementGoal& goal, Random& random) {
  return Refiner(descent, std::move(start), goal, random).run();
}

}  // namespace qroof::roof
