// Random draws of whole counts, at a cost that does not grow with their size.
#pragma once

#include "engine/analysis/counts/design.hpp"
#include "engine/core/roof/random.hpp"

namespace qroof::counts {

bool are_whole(const RealVector& counts);

/// Another run of the experiment, with the same total in each group.
RealVector simulate_counts(const Design& design, const RealVector& probabilities, Random& random);

/// The counts of a random `share` of each group's shots, rounded down. The shots of a group are
/// exchangeable, so these and the rest are two independent experiments.
RealVector draw_share(const Design& design, double share, Random& random);

}  // namespace qroof::counts
