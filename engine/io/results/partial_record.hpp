// What a few expectation values add to a result, to its text and to its archive.
#pragma once

#include <string>
#include <vector>

#include "engine/analysis/partial/roof_from_means.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/io/files/npz.hpp"
#include "engine/io/results/record.hpp"

namespace qroof {

/// These rows speak of the value and the bound in place of the usual ones.
std::vector<ResultField> partial_fields(const Result& least, PartialFit& fit);
/// What may be claimed.
std::string partial_sentence(const Result& least, const PartialFit& fit);

/// The data, the witnesses, and the proof.
void add_partial_evidence(NpzWriter& archive, const PartialFit& fit);
inline bool has_partial_evidence(const NpzReader& archive) {
  return archive.contains("partial_version");
}

/// Checks that the mixture fits, and proves the bound again for every state that does. `claims` are
/// the archive's. It sets the bounds of `report`, which were those of the mixture's own state.
void check_partial_evidence(const NpzReader& archive, const Claims& claims,
                            const MeasureSource& measure, const Registry& registry,
                            Verification& report);

/// The same for the counts of a large register, in place of those of count_evidence.hpp.
void add_register_evidence(NpzWriter& archive, const CountStatistics& statistics);
inline bool has_register_evidence(const NpzReader& archive) {
  return archive.contains("register_version");
}
std::optional<double> check_register_evidence(const NpzReader& archive,
                                              const MeasureSource& measure, Verification& report);

/// The entries of a minorant, each with this prefix, for counts and for means.
void add_minorant(NpzWriter& archive, const std::string& prefix, const partial::Minorant& minorant);
partial::Minorant saved_minorant(const NpzReader& archive, const std::string& prefix,
                                 const std::string& prover);
/// See `Minorant::excess`.
double minorant_excess(const partial::Minorant& minorant, const MeasureSource& measure,
                       const Registry& registry);

}  // namespace qroof
