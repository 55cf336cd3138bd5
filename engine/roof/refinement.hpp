// From a random start to the roof: descend, add the violators, and descend again, while the
// smoothing of a measure with kinks is taken away step by step.
#pragma once

#include <optional>

#include "engine/roof/descent.hpp"
#include "engine/states/random.hpp"

namespace qroof::roof {

struct Refined {
  Matrix u;
  double value = 0;           ///< of the true measure
  std::optional<double> gap;  ///< empty if it was stopped before any search
  Matrix multiplier;
  bool capped = false;  ///< the cap on the cardinality kept violators out
};

struct RefinementGoal {
  double accuracy = 0;
  Index max_cardinality = 0;    ///< 0 is none
  double lower_bound = 0;       ///< proved
  std::optional<double> floor;  ///< no member is below this, so reaching it ends the solve
};

Refined refine(Descent& descent, Matrix start, const RefinementGoal& goal, Random& random);

}  // namespace qroof::roof
