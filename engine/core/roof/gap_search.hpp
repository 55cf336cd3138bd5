// How far a stationary decomposition is from the roof.
//
// There the gradient is 2US with a Hermitian S, and tr S = h(U). If F(uB) ≥ u S u† for every row u,
// no decomposition of any cardinality is lower. Otherwise the deepest violation bounds the gain,
// and the violators are the members to add. The search for them is local, so it proves nothing.
#pragma once

#include "engine/core/roof/descent.hpp"
#include "engine/core/roof/minima_count.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/core/roof/walkers.hpp"

namespace qroof::roof {

/// From this rank on, the roof needs several times as many members as a solve starts with, and a
/// search costs less than the descent that follows it.
inline constexpr Index least_large_rank = 16;

/// A violator less than this many times as deep as a member only shows an unfinished descent.
inline constexpr double depth_of_a_real_violator = 2.5;

struct Violations {
  double gap = 0;
  double member_gap = 0;  ///< the deepest violation by a current member
  /// False if the search ended at the first violators, so that deeper ones may exist.
  bool complete = false;
  /// How deep a violator may still be hidden, if the search gave up before it had seen enough.
  double unresolved_gap = 0;
  Matrix violators;   ///< rows for U, deepest first
  Matrix multiplier;  ///< S, lowered until nothing found violates it: tr S = h − gap
};

/// S at U, as well as it fits there.
Matrix multiplier_at(ConvexSum& sum, const Orbits& orbits, const Matrix& u);

class GapSearch {
 public:
  GapSearch(Descent& descent, Random& random);

  enum class Effort {
    known,       ///< only follows the minima that earlier searches found
    few_starts,  ///< a few new starts as well
    usual,       ///< the usual number of starts, unless the first few find a violator
    thorough,    ///< and more of them, for as long as what they find calls for it
    complete,    ///< the usual number, whatever they find
  };

  /// Looks for violations deeper than `target`.
  Violations run(const Matrix& u, double target, Effort effort);

 private:
  Minima find_more_violators(const Landscape& landscape, Minima found, double ceiling);
  /// How many passes a thorough search should have.
  [[nodiscard]] double passes_for(const MinimaCount& minima_count,
                                  const Landscape& landscape) const;
  Minima search_in_state_norm(const Landscape& landscape, Index count, double sharp_width,
                              MinimaCount& minima_count);

  Descent& descent_;
  Random& random_;
  RealVector norm_weights_;  ///< N
  /// The low minima of earlier searches. They move little from one round to the next.
  Matrix pool_;
  Index longest_wait_ = 1;   ///< the most passes that it has taken to find a violator
  double rarest_depth_ = 0;  ///< of that violator
};

}  // namespace qroof::roof
