// The maximum-likelihood state.
#pragma once

#include "engine/analysis/counts/design.hpp"
#include "engine/core/roof/spectrum.hpp"

namespace qroof::counts {

/// `counts` may be others than the design's own, and must not all be zero.
Spectrum most_likely_state(const Design& design, const RealVector& counts);

}  // namespace qroof::counts
