#include "engine/io/results/partial_record.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace qroof {
namespace {

std::string least_roof_lines(const Result& least) {
  std::string text = labelled_line("value", fmt::format("{:.10g}", least.value),
                                   "the least roof found among the states that fit");
  text += least.gap ? labelled_line("gap", fmt::format("{:.1e}", *least.gap),
                                    "estimated distance to the least roof")
                    : labelled_line("gap", "not searched for");
  if (!least.lower_bound) return text;
  return text +
         labelled_line("lower bound", bound_text(*least.lower_bound, false, 10),
                       "proved: every state that fits has at least this roof") +
         labelled_line("proof", least.proof);
}

/// The proved witness if there is one, by its largest terms.
std::string witness_line(const PartialFit& fit) {
  constexpr Index most_terms = 8;
  const bool proved = !fit.proof.minorant.proof.prover.empty();
  const partial::SpanWitness& witness = proved ? fit.proof.witness : fit.witness;
  if (witness.weights.isZero(0)) return "";
  const double negligible = 1e-6 * witness.weights.cwiseAbs().maxCoeff();
  std::string text = fmt::format("{:.6g}", witness.offset);
  Index terms = 0;
  for (Index j = 0; j < witness.weights.size(); ++j) {
    const double weight = witness.weights(j);
    if (std::abs(weight) <= negligible || ++terms > most_terms) continue;
    text += fmt::format(" {} {:.6g} ⟨{}⟩", weight < 0 ? '-' : '+', std::abs(weight),
                        fit.data.labels[j]);
  }
  if (terms > most_terms) text += fmt::format(" and {} more terms", terms - most_terms);
  return labelled_line("witness", text + (proved ? "  (proved)" : "  (estimated)"));
}

}  // namespace

std::vector<ResultField> partial_fields(const Result& least, PartialFit& fit) {
  using enum Detail;
  Expectations& data = fit.data;
  partial::Minorant& minorant = fit.proof.minorant;
  // clang-format off
  std::vector<ResultField> fields{
    {"observables", &data.labels, [&] { return least_roof_lines(least) + witness_line(fit); }, series},
    {"means", &data.means, {}, series},
    {"errors", &data.errors, {}, series},
    {"fitted_means", &fit.fitted_means, {}, series},
    {"witness_offset", &fit.witness.offset},
    {"witness_weights", &fit.witness.weights, {}, series},
    {"proved_offset", &fit.proof.witness.offset},
    {"proved_weights", &fit.proof.witness.weights, {}, series},
    {"mean_dimension", &data.dimension, {}, evidence},
    {"mean_strings", &data.strings, {}, evidence},
    {"mean_string_coefficients", &data.string_coefficients, {}, evidence},
    {"mean_string_owners", &data.string_owners, {}, evidence},
    {"mean_kets", &data.kets, {}, evidence},
    {"mean_ket_owners", &data.ket_owners, {}, evidence},
    {"mean_operators", &data.matrices, {}, evidence},
    {"mean_operator_owners", &data.matrix_owners, {}, evidence},
    {"partial_prover", &minorant.proof.prover, {}, evidence},
    {"partial_target", &minorant.target, {}, evidence},
    {"partial_intercept", &minorant.line.intercept, {}, evidence},
    {"partial_slope", &minorant.line.slope, {}, evidence},
    {"partial_overlap_certificate", &minorant.overlap_certificate, {}, evidence},
    {"partial_proof_eigenvalues", &minorant.proof.eigenvalues, {}, evidence},
    {"partial_proof_basis", &minorant.proof.basis, {}, evidence},
    {"partial_proof_coefficients", &minorant.proof.witness, {}, evidence},
    {"partial_certificate", &minorant.proof.certificate, {}, evidence}};
  // clang-format on
  // An offset means nothing without its weights. A fit that is still to be restored needs every
  // row.
  std::erase_if(fields, [&](const ResultField& field) {
    const std::string_view name = field.name;
    return data.size() > 0 && ((name.starts_with("witness_") && fit.witness.weights.size() == 0) ||
                               (name.starts_with("proved_") && minorant.proof.prover.empty()));
  });
  return fields;
}

std::string partial_sentence(const Result& least, const PartialFit& fit) {
  constexpr int digits = 4;
  const bool has_errors = std::ranges::any_of(fit.data.errors, [](double e) { return e > 0; });
  const std::string states =
      fmt::format("state with {}{}", fit.data.size() == 1 ? "this mean" : "these means",
                  !has_errors            ? ""
                  : fit.data.size() == 1 ? ", to within its error,"
                                         : ", to within their errors,");
  if (least.lower_bound && !fit.proof.minorant.proof.prover.empty()) {
    return fmt::format("Every {} has a convex roof of {} of at least {}.", states, least.measure,
                       bound_text(*least.lower_bound, false, digits));
  }
  if (least.lower_bound && least.value <= least.accuracy.value_or(0)) {
    return fmt::format("These data do not show that the convex roof of {} is above 0.",
                       least.measure);
  }
  return fmt::format(
      "The value is an estimate: only a bound from {} holds for every state that fits.",
      option_name("prove", true));
}

}  // namespace qroof
