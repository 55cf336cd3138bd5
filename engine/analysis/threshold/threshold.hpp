// What a result gains from the options `threshold` and `prove`.
#pragma once

#include "engine/analysis/threshold/separability.hpp"

namespace qroof {

/// Throws an InputError if no threshold can be found with these options.
void check_threshold(const MeasureSource& measure, const SolveOptions& options);

/// The options of the solve that comes before a threshold. It leaves half of the time, and the
/// provers are the threshold's, unless some were named.
SolveOptions before_threshold(SolveOptions options, bool provers_named);

/// Finds the threshold of a result's state, within what is left of the time limit. The result gets
/// the warnings, the time, and an upper bound of 0 if that is proved.
Separability add_threshold(Result& result, const MeasureSource& measure,
                           const OptimizerSource& optimizer, const SolveOptions& options);

/// The same for the verdict alone, if the provers have left it open whether the roof is zero.
std::optional<Separability> add_verdict(Result& result, const MeasureSource& measure,
                                        const SolveOptions& options);

}  // namespace qroof
