// What an archive keeps of a threshold or a verdict, so that both sides can be checked with no
// solver: the free kets for the one, and the witness with its multipliers for the other.
#pragma once

#include "engine/analysis/threshold/separability.hpp"
#include "engine/core/roof/verify.hpp"
#include "engine/io/files/npz.hpp"

namespace qroof {

void add_separability_evidence(NpzWriter& archive, const Separability& found);

bool has_separability_evidence(const NpzReader& archive);

/// Adds the checks, the warnings and what is proved again to `report`. `claims_zero` is whether the
/// result's upper bound is 0. Throws an InputError for a malformed entry.
void check_separability_evidence(const NpzReader& archive, const Spectrum& state,
                                 const MeasureSource& measure, bool claims_zero,
                                 Verification& report);

}  // namespace qroof
