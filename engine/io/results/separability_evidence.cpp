#include "engine/io/results/separability_evidence.hpp"

#include <fmt/core.h>

#include "engine/core/base/errors.hpp"

namespace qroof {
namespace {

constexpr int separability_version = 1;
/// Of a bound that is proved again, perhaps on another processor. Each has more room than this.
constexpr double visibility_rounding = 5e-11;

Separability saved_certificates(const NpzReader& archive) {
  Separability found{.has_threshold = archive.contains("threshold_lower")};
  if (archive.contains("free_kets"))
    found.mixture = {archive.matrix("free_kets"), archive.integers("free_partitions")};
  if (archive.contains("free_witness")) {
    found.witness = {archive.matrix("free_witness"), archive.integer("free_witness_level"),
                     archive.real_vector("free_witness_multipliers")};
  }
  return found;
}

}  // namespace

void add_separability_evidence(NpzWriter& archive, const Separability& found) {
  if (found.verdict.empty()) return;
  archive.add_integer("separability_version", separability_version);
  if (found.mixture.kets.size() > 0) {
    archive.add_matrix("free_kets", found.mixture.kets);
    archive.add_integers("free_partitions", found.mixture.partitions);
  }
  if (found.witness.y.size() == 0) return;
  archive.add_matrix("free_witness", found.witness.y);
  archive.add_integer("free_witness_level", found.witness.level);
  archive.add_real_vector("free_witness_multipliers", found.witness.multipliers);
}

bool has_separability_evidence(const NpzReader& archive) {
  return archive.contains("separability_version") || archive.contains("verdict") ||
         archive.contains("threshold_lower") || archive.contains("threshold_upper");
}

void check_separability_evidence(const NpzReader& archive, const Spectrum& state,
                                 const MeasureSource& measure, bool claims_zero,
                                 Verification& report) {
  const auto check = [&](std::string claim, double error, double tolerance = 0) {
    report.checks.push_back({std::move(claim), std::max(error, 0.0), tolerance});
  };
  const std::int64_t version = archive.integer("separability_version");
  Separability found = saved_certificates(archive);
  try {
    if (version != separability_version) {
      throw InputError(fmt::format("they have version {}, and this qroof reads {}", version,
                                   separability_version));
    }
    const std::optional<FreeStates> free = free_states_of(measure);
    if (!free) throw InputError(measure.name + " declares no free states");
    conclude(state, *free, found);
  } catch (const InputError& reason) {
    return check(fmt::format("the certificates of the verdict can be read ({})", reason.what()),
                 HUGE_VAL);
  }
  check("the certificates give the verdict", archive.text("verdict") == found.verdict ? 0 : 1);
  if (claims_zero)
    check("the free kets prove an upper_bound of 0", found.free.value_or(false) ? 0 : 1);
  // `side` is 1 for a bound from below. One that holds need not be what the certificate gives.
  const auto hold = [&](const char* name, std::optional<double> proved, double side) {
    if (!archive.contains(name)) return std::optional<double>();
    const double excess = proved ? side * (archive.real(name) - *proved) : HUGE_VAL;
    check(fmt::format("{} is proved", name), excess, visibility_rounding);
    if (excess < -visibility_rounding) report.unchecked.emplace_back(name);
    return proved;
  };
  hold("free_distance", found.free_distance, -1);
  report.threshold_lower = hold("threshold_lower", found.threshold_lower, 1);
  report.threshold_upper = hold("threshold_upper", found.threshold_upper, -1);
  report.verdict = found.verdict;
  if (found.free.value_or(false)) report.upper_bound = 0.0;
  report.warnings.insert(report.warnings.end(), found.warnings.begin(), found.warnings.end());
}

}  // namespace qroof
