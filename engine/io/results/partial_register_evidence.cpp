#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "engine/analysis/partial/counts_in_span.hpp"
#include "engine/analysis/partial/register_bound.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/io/results/partial_record.hpp"

namespace qroof {
namespace {

constexpr std::int64_t register_evidence_version = 1;

double distance_of_strings(const std::string& text, const ConfidentBound& bound) {
  const nlohmann::json saved = nlohmann::json::parse(text, nullptr, false);
  if (!saved.is_object() || saved.size() != bound.strings.size()) return HUGE_VAL;
  double sum = 0;
  for (std::size_t t = 0; t < bound.strings.size(); ++t) {
    const auto term = saved.find(bound.strings[t]);
    if (term == saved.end() || !term->is_number()) return HUGE_VAL;
    sum += std::abs(term->get<double>() - bound.string_coefficients[t]);
  }
  return sum;
}

}  // namespace

void add_register_evidence(NpzWriter& archive, const CountStatistics& statistics) {
  const PackedCounts& data = statistics.data;
  archive.add_integer("register_version", register_evidence_version);
  archive.add_real_vector("counts", data.counts);
  archive.add_text("count_letters", data.letters);
  if (data.readout.size() > 0) archive.add_real_matrix("count_readout", data.readout.real());
  if (statistics.bound.prover.empty()) return;
  archive.add_real("bet_stake", statistics.bound.bet.stake);
  add_minorant(archive, "confident_", partial::minorant_of(statistics.bound));
}

std::optional<double> check_register_evidence(const NpzReader& archive,
                                              const MeasureSource& measure, Verification& report) {
  // Of numbers that are computed again by the same steps, perhaps on another processor.
  constexpr double rounding = 1e-9;
  if (const std::int64_t saved = archive.integer("register_version");
      saved != register_evidence_version) {
    throw InputError(fmt::format("its counts have the version {}, and this qroof reads {}", saved,
                                 register_evidence_version));
  }
  PackedCounts packed{.counts = archive.real_vector("counts"),
                      .letters = archive.text("count_letters")};
  if (archive.contains("count_readout")) packed.readout = archive.matrix("count_readout");
  const partial::PauliRegister data(packed, total_dimension(measure.dims));
  report.checks.push_back(
      {"the counts add up to shots", std::abs(data.counts.sum() - archive.real("shots")), 0});
  if (!archive.contains("confident_bound")) return std::nullopt;
  const double claimed = archive.real("confident_bound");
  if (!archive.contains("confident_prover")) {
    report.checks.push_back({"confident_bound needs no witness",
                             measure.nonnegative ? std::abs(claimed) : HUGE_VAL, 0});
    return 0;
  }

  const partial::Minorant minorant =
      saved_minorant(archive, "confident_", partial::fidelity_prover);
  std::string claim = "the line in the fidelity lies below the measure for every state";
  double excess = HUGE_VAL;
  try {
    excess = minorant.excess(measure, {});
  } catch (const Decline& reason) {
    claim += fmt::format(" ({})", reason.what());
  }
  report.checks.push_back({claim, excess, 0});
  if (excess > 0) return std::nullopt;
  const CountsOptions options{.confidence = archive.real("confidence"),
                              .calibration_error = archive.real("calibration_error")};
  check_options(options);
  const ConfidentBound bound =
      partial::RegisterBet(data, static_cast<std::uint64_t>(archive.integer("seed")),
                           minorant.target)
          .settle(minorant, {0, options.confidence, options.calibration_error}, measure.nonnegative,
                  archive.real("bet_stake"));
  const double won = std::min(bound.value.value_or(-HUGE_VAL), archive.real("value"));
  // No rounding turns a bound of zero into a positive one.
  report.checks.push_back({"the other counts win the bet for confident_bound",
                           std::abs(claimed - won), won == 0 ? 0 : rounding});
  report.checks.push_back(
      {"the bet gives tolerated_error",
       std::abs(bound.tolerated_error.value_or(0) - archive.real("tolerated_error")), rounding});
  report.checks.push_back({"pauli_witness is its witness",
                           distance_of_strings(archive.text("pauli_witness"), bound),
                           rounding * (1 + minorant.line.slope)});
  return won;
}

}  // namespace qroof
