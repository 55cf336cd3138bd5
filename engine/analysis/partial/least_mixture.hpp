// The least average of a measure over the mixtures that fit.
//
// The members, unnormalised, are the rows of one unit vector, and an augmented Lagrangian holds
// their means. Its multipliers λ end as the weights of the witness. Kets whose excess lies below
// the members' are then added, until a search finds none. For n means, n + 1 members are enough.
#pragma once

#include <cmath>
#include <functional>
#include <optional>

#include "engine/analysis/partial/operators.hpp"
#include "engine/core/roof/solve.hpp"

namespace qroof::partial {

struct MixtureOptions {
  std::uint64_t seed = 1;
  double accuracy = default_accuracy;
  double unit = 1;     ///< the size of the measure
  Index threads = 1;   ///< the size of the `Team` that it runs in
  bool refine = true;  ///< false adds no members, and searches for no witness
  bool rough = false;  ///< shorter descents, for data whose noise hides the last digits
  Index most_rounds = 80;
  double low_enough = -HUGE_VAL;  ///< it ends at a value below this
  std::function<bool(const Progress&)> go_on{};
  /// If set, it runs the search and may abandon it, as `Monitor::finishes` does.
  std::function<bool(const std::function<void()>& work)> finishes{};
};

struct LeastMixture {
  Matrix rows{};  ///< they fit
  double value = 0;
  std::optional<SpanWitness> witness{};  ///< below the measure as far as the search saw
  double gap = 0;                        ///< from the value to what the witness gives
  double accuracy = 0;                   ///< that was asked for
  Index iterations = 0;
  Index evaluations = 0;
};

/// Enough members to meet the means, and to start from.
Index starting_members(Index means, Index dimension);

/// `start` must fit. It is the result if nothing lower is found.
LeastMixture least_mixture(const Operators& operators, const Ranges& ranges,
                           const MeasureSource& measure, const Matrix& start,
                           const MixtureOptions& options);

}  // namespace qroof::partial
