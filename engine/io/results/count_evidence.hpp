// What an archive keeps of counts, so that its confident bound can be checked with no solver.
//
// The check shows that the witness is one for every state, that the split is the one that the seed
// and the counts give, and that the other shots win the bet. It cannot show that the counts are
// genuine, that the measurements were as stated, or that the witness and the bet were chosen
// without a look at those other shots.
#pragma once

#include <optional>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/core/roof/verify.hpp"
#include "engine/io/files/npz.hpp"

namespace qroof {

/// Adds `fitted_state`, `confident_witness`, the counts, their model, their split, the bet, the
/// witness's certificate, and the numbers that follow from them.
void add_count_evidence(NpzWriter& archive, const CountStatistics& statistics);

/// Adds its checks and warnings to `report`, and returns the confident bound as it is recomputed:
/// nothing if there is none, or if one of these checks fails. It reads only the entries that it
/// checks, and none from an archive without the counts. Throws an InputError for a malformed entry.
std::optional<double> check_count_evidence(const NpzReader& archive, const MeasureSource& measure,
                                           const Registry& registry, Verification& report);

}  // namespace qroof
