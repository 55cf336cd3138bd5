#include "engine/core/roof/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/core/roof/members.hpp"

namespace qroof::roof {
namespace {

// Shares of the accuracy, or of a search's target.

/// A value this near the floor needs no search, and leaves the rest of the target to the smoothing.
constexpr double near_floor = 0.2;
/// A descent stops this near the floor. The last digits are cheap there, and users expect a zero.
constexpr double on_floor = 1e-4;
/// A value this near a proved bound is done. A descent that was cut short still has digits to give.
constexpr double near_bound = 0.02;
constexpr double near_bound_if_unfinished = 5e-4;
/// Slow tails gain a million times their last step, so a value stands still only below this.
constexpr double standing_still = 1e-7;
/// A round that gains less than this, and does not halve the gap, is idle.
constexpr double least_gain = 0.01;
/// What merging parallel members may cost at the end.
constexpr double price_of_merging = 1e-6;

/// `on_floor` for a smoothed value, which near zero is about the square of the true one.
constexpr double on_smoothed_floor = 1e-26;
/// Two evaluations of one decomposition differ by this.
constexpr double rounding_of_value = 1e-14;

/// Iterations of one descent, however often it has run out of them.
constexpr Index largest_budget = 1500;

/// Rounds of search and descent. Hard states gain again after several idle ones, but seldom more.
constexpr int most_rounds = 100;
constexpr int most_idle_rounds = 6;
/// Each idle round descends this much further, in case the multiplier was too rough.
constexpr double tightening = 0.2;

/// While the gap falls by this factor from round to round, or the value stands still, violators up
/// to so many times as deep as a member come from the multiplier's error.
constexpr double quick_fall = 10;
constexpr double depth_while_falling = 30;
/// On 1 − overlap², and on a weight: the result has no members that are closer, or lighter.
constexpr double parallel_at_rest = 1e-12;
/// At a large rank, violators this deep mean a cardinality that is far too low. Light rows would
/// grow in slowly, so r heavy ones are added at once.
constexpr double depth_for_bulk_members = 0.02;
constexpr double bulk_member_norm = 0.6;
/// The size of new rows at a second try, as a share of that at the first.
constexpr double second_try_share = 0.2;

}  // namespace

Refiner::Refiner(Descent& descent, Matrix start, const RefinementGoal& goal, Random& random)
    : descent_(descent),
      goal_(goal),
      random_(random),
      search_(descent, random),
      u_(std::move(start)),
      budget_(rules().budget) {
  best_ = {.u = descent.orbits().eigenvectors(), .value = goal.eigenvector_value};
  compare_with_bound();
  if (proved_) u_ = best_.u;
}

const RoundRules& Refiner::rules() const {
  return round_rules_for(descent_.orbits().reduced_rank(), descent_.sum().smoothing_width());
}

bool Refiner::at_floor(double target) const {
  return goal_.floor && value_ - *goal_.floor <= near_floor * target;
}

const Matrix& Refiner::bound_multiplier() {
  if (!bound_multiplier_) bound_multiplier_ = goal_.bound_multiplier();
  return *bound_multiplier_;
}

// Without a witness of the bound, only the search gives the slope of the roof.
void Refiner::compare_with_bound() {
  proved_ = best_.value - goal_.lower_bound <=
                (unfinished_ ? near_bound_if_unfinished : near_bound) * goal_.accuracy &&
            best_.value - height_of(bound_multiplier()) <= goal_.accuracy;
}

void Refiner::descend(double target) {
  budget_ = std::max(budget_, rules().budget);
  descend(u_, descent_.criteria_for(target, budget_));
  if (!std::exchange(compared_with_eigenvectors_, true)) start_over_if_above_eigenvectors(target);
}

void Refiner::start_over_if_above_eigenvectors(double target) {
  if (value_ <= goal_.eigenvector_value + target || !descent_.go_on()) return;
  const Orbits& orbits = descent_.orbits();
  // Symmetry often makes them a saddle point, which the added rows lead away from.
  u_ =
      add_members(orbits, orbits.eigenvectors(), random_.gaussian(orbits.reduced_rank(), u_.cols()),
                  second_try_share * for_small_ranks_and_kinks.largest_size, goal_.max_cardinality);
  descend(target);
}

void Refiner::settle() {
  StopCriteria stop = descent_.criteria_for(goal_.accuracy, budget_);
  stop.value_tolerance = std::max(stop.value_tolerance, standing_still * goal_.accuracy);
  descend(u_, stop);
  if (descent_.go_on()) estimate_ = value_ - search_gap_;
}

void Refiner::raise_witness() {
  descend(goal_.accuracy);
  if (!descent_.go_on() || proved_) return;
  estimate_ = value_ - search_gap_;
  Violations seen = search_.run(u_, goal_.accuracy / 2, GapSearch::Effort::known);
  if (descent_.go_on() && height_of(seen.multiplier) > height_of(best_.multiplier)) {
    best_.multiplier = std::move(seen.multiplier);
  }
}

void Refiner::descend(Matrix& u, const StopCriteria& stop) {
  ConvexSum& sum = descent_.sum();
  const double width = sum.smoothing_width();
  const double margin = width > 0 ? on_smoothed_floor : on_floor * goal_.accuracy;
  unfinished_ =
      descent_.run(u, stop, goal_.floor.value_or(-HUGE_VAL) + margin) == Stop::max_iterations;
  true_value_ = value_ = descent_.evaluate(u, nullptr);
  if (width > 0) {
    sum.set_smoothing_width(0);
    true_value_ = descent_.evaluate(u, nullptr);
    sum.set_smoothing_width(width);
  }
  if (true_value_ < best_.value) {
    best_.u = u;
    best_.value = true_value_;
    descent_.keep(u, true_value_);
  }
  compare_with_bound();
}

void Refiner::record(const Matrix& multiplier, double gap) {
  best_.multiplier = multiplier;
  search_gap_ = gap;
  estimate_ = value_ - gap;
  descent_.report_gap(best_.value - *estimate_);
}

void Refiner::close_gap(double target, GapSearch::Effort effort) {
  using Effort = GapSearch::Effort;
  double least_gap = INFINITY;
  int idle_rounds = 0;
  bool gained = true;
  for (int round = 0; descent_.go_on() && !proved_; ++round) {
    if (goal_.floor && at_floor(target)) {
      // The floor is its own witness.
      const Vector diagonal = (*goal_.floor * descent_.sum().eigenvalues()).cast<Complex>();
      return record(diagonal.asDiagonal(), value_ - *goal_.floor);
    }
    const bool last = idle_rounds >= most_idle_rounds || round >= most_rounds;
    const bool conclude = last && effort >= Effort::usual;
    const Violations seen = search_.run(u_, target, conclude ? Effort::complete : effort);
    if (!descent_.go_on()) return;
    record(seen.multiplier, seen.gap);
    if (effort == Effort::thorough) best_.unresolved_gap = seen.unresolved_gap;
    if (last || (seen.complete && seen.gap <= target)) return;

    const double before = value_;
    const Index earlier_budget = budget_;
    const bool falling = !gained || (round > 0 && quick_fall * seen.gap < least_gap);
    const double least_depth = falling ? depth_while_falling : depth_of_a_real_violator;
    // Every other idle round adds them regardless.
    const bool real = seen.gap >= least_depth * seen.member_gap || idle_rounds % 2 == 1;
    const double next_target =
        std::max(target, rules().loose_share * seen.gap) * std::pow(tightening, idle_rounds + 1);
    if (unfinished_) lengthen_budget();
    if (real && seen.violators.rows() > 0) {
      add_violators(seen, next_target);
    } else {
      descend(next_target);
    }
    gained = value_ < before - least_gain * target;
    if (gained || seen.gap < least_gap / 2) {
      idle_rounds = 0;
    } else if (!rules().large_rank || budget_ <= earlier_budget) {
      ++idle_rounds;
    }
    least_gap = std::min(least_gap, seen.gap);
  }
}

void Refiner::lengthen_budget() {
  budget_ =
      std::min(static_cast<Index>(rules().growth * static_cast<double>(budget_)), largest_budget);
}

void Refiner::add_violators(const Violations& seen, double target) {
  const Orbits& orbits = descent_.orbits();
  const Matrix merged = merge_members(orbits, u_, rules().parallel);
  const Index cap = goal_.max_cardinality;
  best_.capped = cap > 0 && merged.rows() >= cap;
  if (rules().large_rank) budget_ = rules().budget;
  const Index r = orbits.reduced_rank();
  if (rules().large_rank && unfinished_ && seen.gap > depth_for_bulk_members && !best_.capped) {
    const Matrix others = random_.gaussian(r - seen.violators.rows(), u_.cols());
    u_ = add_members(orbits, merged, stack_rows(seen.violators, others), bulk_member_norm, cap);
    return descend(target);
  }
  const double before = value_;
  const double size = rules().size_for(seen.gap);
  for (const double weight : {size, second_try_share * size}) {
    Matrix grown = add_members(orbits, merged, seen.violators, weight, cap);
    descend(grown, descent_.criteria_for(target, budget_));
    if (value_ <= before + rounding_of_value) return move_to(std::move(grown));
  }
  descend(target);
}

Refined Refiner::finish() {
  if (descent_.go_on()) {
    descent_.sum().set_smoothing_width(0);
    Matrix merged = merge_members(descent_.orbits(), best_.u, parallel_at_rest);
    const double value = descent_.evaluate(merged, nullptr);
    if (value <=
        std::min(best_.value + price_of_merging * goal_.accuracy, goal_.eigenvector_value)) {
      best_.u = std::move(merged);
      best_.value = value;
    }
  }
  const bool near_bound_now = descent_.go_on() && best_.value - goal_.lower_bound <= goal_.accuracy;
  if ((proved_ || near_bound_now) && height_of(bound_multiplier()) > height_of(best_.multiplier)) {
    best_.multiplier = bound_multiplier();
  }
  if (proved_) estimate_ = height_of(bound_multiplier());
  // An estimate of the roof that lies above a decomposition is wrong, by at least that much.
  if (estimate_) best_.gap = std::max(std::abs(best_.value - *estimate_), best_.unresolved_gap);
  return best_;
}

}  // namespace qroof::roof
