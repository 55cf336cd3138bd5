// Local minima of the excess v(y) = (F(y) − y S y†)/‖y‖², from many starts in one batch.
//
// Here a row u of U is written y = u √N, with N = √λ scaled to trace 1.
#pragma once

#include <functional>
#include <vector>

#include "engine/core/roof/convex_sum.hpp"
#include "engine/core/roof/orbits.hpp"

namespace qroof::roof {

struct Landscape {
  ConvexSum& sum;
  const Orbits& orbits;
  RealVector to_rows;  ///< 1/√N
  Matrix multiplier;   ///< S, for rows y
  Matrix members;      ///< unit rows y; a walker that comes to one has found nothing new
  double tolerance = 0;
  /// False while walking on a smoother measure than the members were found on, where their own
  /// excess is not zero.
  bool members_at_zero = true;
  std::function<bool()> go_on;
};

struct Minima {
  Matrix points;  ///< unit rows y
  RealVector excess;
};

Minima join(const Minima& a, const Minima& b);

/// The lowest minima below `ceiling`, at most `limit` of them and no two within `distance`, which
/// is 1 − likeness.
Minima lowest_distinct(const Orbits& orbits, const Minima& all, double ceiling, double distance,
                       Index limit);

/// Walkers go in batches of this size, so that no result depends on the threads.
inline constexpr Index batch_size = 32;

/// Runs BFGS from each row of `starts`, and returns the ends that are not members.
Minima walk_down(const Landscape& landscape, const Matrix& starts);

}  // namespace qroof::roof
