// The counts of some subsystems of a larger register, without a fit or an operator of the whole:
//
//   const qroof::Counts pair = qroof::trace_out(counts, counts.dims, {2, 3, 4});
//
// Outcomes that differ only on the other subsystems are added up. Their operators add up to E ⊗ 1,
// so the sums are counts of E on the reduced state. Adding shots, or leaving outcomes out by their
// operators alone, keeps the statistical model.
#pragma once

#include <vector>

#include "engine/analysis/counts/counts.hpp"

namespace qroof {

/// The result's dims are those that are left. `counts.readout` may be for the whole register, or
/// for what is left. Throws an InputError if the subsystems do not fit, or no outcomes add up so.
Counts trace_out(const Counts& counts, const Dims& dims, const std::vector<Index>& traced_out);

}  // namespace qroof
