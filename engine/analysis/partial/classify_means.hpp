// What a few expectation values prove about entanglement, for every state that fits.
#pragma once

#include "engine/analysis/partial/expectations.hpp"
#include "engine/analysis/threshold/classify.hpp"

namespace qroof {

/// Nothing is called separable, and only the least depth and Schmidt number are raised. Takes its
/// options and throws as `classify` does, and throws an InputError if no state fits.
Classification classify_means(const Expectations& data, const Dims& dims,
                              const SolveOptions& options);

}  // namespace qroof
