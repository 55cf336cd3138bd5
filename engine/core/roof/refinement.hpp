// Descends, adds the violators that the gap search finds, and descends again.
#pragma once

#include <cmath>
#include <functional>
#include <optional>

#include "engine/core/roof/descent.hpp"
#include "engine/core/roof/gap_search.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/core/roof/round_rules.hpp"

namespace qroof::roof {

struct RefinementGoal {
  double accuracy = 0;
  Index max_cardinality = 0;      ///< 0 is none
  double lower_bound = 0;         ///< proved, for the roof
  std::optional<double> floor{};  ///< no pure state is below this
  double eigenvector_value = 0;   ///< of the decomposition U = 1
  bool near_minimum = false;      ///< the start is, and a wide smoothing would lead it away
  /// The witness of `lower_bound` as a multiplier; empty if there is none. Few solves need it.
  std::function<Matrix()> bound_multiplier{};
};

struct Refined {
  Matrix u{};
  double value = 0;             ///< of the true measure
  std::optional<double> gap{};  ///< empty if it was stopped before a search had ended
  Matrix multiplier{};
  bool capped = false;        ///< the cap on the cardinality kept violators out
  double unresolved_gap = 0;  ///< see `Violations`
};

/// Works on the convex sum at whatever smoothing it has, and remembers the best true value.
class Refiner {
 public:
  Refiner(Descent& descent, Matrix start, const RefinementGoal& goal, Random& random);

  /// Far enough for a search to show a gap of `target`.
  void descend(double target);
  /// Only until the value stands still. The last search's gap is taken to hold here too.
  void settle();
  /// Descends, and follows the known minima at this narrower width for a higher witness.
  void raise_witness();
  /// Adds violators until none is deeper than `target`, or that stops helping.
  void close_gap(double target, GapSearch::Effort effort);

  [[nodiscard]] const Matrix& point() const { return u_; }
  void move_to(Matrix u) { u_ = std::move(u); }

  /// The true value at the current point less the smoothed one.
  [[nodiscard]] double bias() const { return true_value_ - value_; }
  /// The best true value so far less the current smoothed one.
  [[nodiscard]] double least_bias() const { return best_.value - value_; }
  /// The true value at the current point less the floor; infinite if there is none.
  [[nodiscard]] double height() const { return true_value_ - goal_.floor.value_or(-HUGE_VAL); }
  /// The best true value so far less tr S; infinite before the first search.
  [[nodiscard]] double witness_shortfall() const {
    return best_.value - height_of(best_.multiplier);
  }
  [[nodiscard]] bool at_floor(double target) const;
  /// Whether the best value has met the proved bound, and the witness of that touches it too.
  [[nodiscard]] bool proved() const { return proved_; }

  /// The best decomposition, with parallel members merged.
  Refined finish();

 private:
  void descend(Matrix& u, const StopCriteria& stop);
  [[nodiscard]] const RoundRules& rules() const;
  static double height_of(const Matrix& s) { return s.size() > 0 ? s.trace().real() : -HUGE_VAL; }
  const Matrix& bound_multiplier();
  void compare_with_bound();
  void lengthen_budget();
  void add_violators(const Violations& seen, double target);
  void start_over_if_above_eigenvectors(double target);
  void record(const Matrix& multiplier, double gap);

  Descent& descent_;
  RefinementGoal goal_;
  Random& random_;
  GapSearch search_;
  Matrix u_;
  double value_ = 0;  ///< at the current smoothing
  double true_value_ = 0;
  Index budget_;  ///< iterations of one descent
  bool unfinished_ = false;
  bool compared_with_eigenvectors_ = false;
  bool proved_ = false;
  std::optional<Matrix> bound_multiplier_;
  double search_gap_ = 0;
  std::optional<double> estimate_;  ///< of the roof, from below
  Refined best_;
};

}  // namespace qroof::roof
