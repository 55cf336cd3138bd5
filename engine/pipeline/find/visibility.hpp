// A visibility that is below 1 just where a roof is positive, for a search to follow.
#pragma once

#include "engine/analysis/threshold/separability.hpp"

namespace qroof::pipeline {

/// The state after an invertible filter has brought each subsystem near the maximally mixed state.
/// Such filters take free states to free states, and no others. But a nearly pure product, as in a
/// strong field or after a long decay, is then no longer within rounding of their boundary. For
/// small dimensions.
Spectrum locally_filtered(const Spectrum& state, const Dims& dims);

/// `free_visibility`, or for the products of 2 × 2 and 2 × 3 the largest v with a positive partial
/// transpose, which crosses 1 at the same place and takes no search.
double visibility_of(const Spectrum& state, const FreeStates& free, const SolveOptions& options);

}  // namespace qroof::pipeline
