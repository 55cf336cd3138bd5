// One restart: from a start to a decomposition.
//
// Everything here minimises, in the unit of the measure's scale. A concave roof is the convex roof
// of −m, and is turned back for the result.
#pragma once

#include <optional>

#include "engine/core/roof/refinement.hpp"
#include "engine/core/roof/scale.hpp"

namespace qroof::roof {

/// What all restarts share.
struct Task {
  const Spectrum& spectrum;
  const Orbits& orbits;
  const MeasureSource& measure;
  const OptimizerSource& optimizer;
  const SolveOptions& options;
  Monitor& monitor;
  Scale scale{};
  double resolution = 0;   ///< see `kink_resolution`
  bool one_sided = false;  ///< a computed value may lie above the measure
  Index cardinality = 0;   ///< of a random start
  RefinementGoal goal{};

  [[nodiscard]] ConvexSum make_sum(Index threads = 1) const {
    return {spectrum, measure, {.negate = options.concave, .threads = threads, .unit = scale.unit}};
  }
};

struct Attempt {
  Refined found{};
  Trace trace{};
  std::optional<Status> status{};  ///< empty if the gap decides it
  Index index = 0;
};

/// `start` is empty for a random one. If the work was abandoned with nothing to fall back on, the
/// value is infinite.
Attempt make_attempt(const Task& task, Index index, Index threads, Matrix start);

/// The best of `options.restarts` attempts, with the costs of all.
Attempt best_attempt(const Task& task, Index threads);

}  // namespace qroof::roof
