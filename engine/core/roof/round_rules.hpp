// How many members a round of refinement adds, with what weight, and how long it then descends.
#pragma once

#include <algorithm>
#include <cmath>

#include "engine/core/roof/gap_search.hpp"

namespace qroof::roof {

struct RoundRules {
  /// Iterations of one descent. A slow tail often means a missing member, so look before it ends.
  Index budget;
  double growth;       ///< of the budget, each time that it runs out
  bool large_rank;     ///< members may be added in bulk, and the budget then starts over
  double loose_share;  ///< of the last gap; a descent need not show a smaller one
  double parallel;     ///< on 1 − overlap², and on a weight: such members are merged
  /// A new row's norm is this times the root of the gap, up to a limit: a shallow violator is worth
  /// little weight, and too much of it may lead to a worse minimum.
  double size_per_root_of_gap;
  double largest_size;

  [[nodiscard]] double size_for(double gap) const {
    return std::min(largest_size, size_per_root_of_gap * std::sqrt(gap));
  }
};

/// Few members are missing, or a narrow kink makes every disturbance slow to settle.
inline constexpr RoundRules for_small_ranks_and_kinks{.budget = 300,
                                                      .growth = 1.25,
                                                      .large_rank = false,
                                                      .loose_share = 0,
                                                      .parallel = 1e-8,
                                                      .size_per_root_of_gap = 30,
                                                      .largest_size = 0.15};

/// Hundreds of members are missing. Digits that a descent gains before they have come are lost.
inline constexpr RoundRules for_large_ranks{.budget = 200,
                                            .growth = 2,
                                            .large_rank = true,
                                            .loose_share = 0.01,
                                            .parallel = 1e-4,
                                            .size_per_root_of_gap = 10,
                                            .largest_size = 0.2};

inline const RoundRules& round_rules_for(Index rank, double smoothing_width) {
  // Every width but the first two is below this.
  constexpr double narrow = 5e-3;
  const bool narrow_kinks = smoothing_width > 0 && smoothing_width < narrow;
  return rank >= least_large_rank && !narrow_kinks ? for_large_ranks : for_small_ranks_and_kinks;
}

}  // namespace qroof::roof
