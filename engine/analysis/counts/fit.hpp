// The maximum-likelihood state, and whether it explains the counts.
#pragma once

#include <string>
#include <vector>

#include "engine/analysis/counts/design.hpp"
#include "engine/core/roof/spectrum.hpp"

namespace qroof::counts {

/// `counts` may be others than the design's own, and must not all be zero.
Spectrum most_likely_state(const Design& design, const RealVector& counts);

struct Goodness {
  double deviance = 0;  ///< twice the log-likelihood that the fit falls short of the frequencies by
  double expected_deviance = 0;
  double p_value = 1;  ///< roughly, the chance of so large a deviance if the model holds
  std::vector<std::string> warnings{};
};

Goodness goodness_of_fit(const Counts& counts, const Design& design, const Spectrum& fit);

}  // namespace qroof::counts
