#include "engine/io/results/verify.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <nlohmann/json.hpp>
#include <qroof/host.hpp>
#include <set>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/analysis/symmetry/symmetry.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/io/files/encoding.hpp"
#include "engine/io/results/count_evidence.hpp"
#include "engine/io/results/partial_record.hpp"
#include "engine/io/results/saved_result.hpp"
#include "engine/io/results/separability_evidence.hpp"

namespace qroof {
namespace {

/// Between two eigendecompositions of one matrix, and with the second fitted to a symmetry.
constexpr double spectrum_rounding = 1e-11;
constexpr double symmetric_spectrum_rounding = 1e-9;

/// Mends and truncates the input again. `solved` then has the changes that were recomputed.
Verification::Check check_input(Spectrum& solved, double tolerance,
                                std::vector<std::string>& warnings) {
  Verification::Check check{"the input, mended and truncated, is the state", HUGE_VAL, tolerance};
  Spectrum whole;
  Spectrum cut;
  try {
    whole = density_eig(*solved.input, {.repair = solved.options.repair});
    cut = density_eig(*solved.input, solved.options);
  } catch (const InputError&) {
    return check;
  }
  // Among equal eigenvalues another machine may keep other vectors, so any eigenvectors will do.
  Matrix overlaps;
  multiply(whole.vectors, solved.vectors, overlaps, Product::adjoint_a);
  for (Index j = 0; j < whole.rank(); ++j) overlaps.row(j) *= whole.values(j);
  Matrix residual;
  multiply(whole.vectors, overlaps, residual);
  for (Index j = 0; j < solved.rank(); ++j) {
    residual.col(j) -= (1 - cut.dropped_weight) * solved.values(j) * solved.vectors.col(j);
  }
  RealVector difference = RealVector::Zero(std::max(solved.rank(), cut.rank()));
  difference.head(solved.rank()) = solved.values;
  std::sort(difference.begin(), difference.end(), std::greater());
  difference.head(cut.rank()) -= cut.values;
  check.error = residual.norm() + difference.norm();
  for (const auto change : {&Spectrum::dropped_weight, &Spectrum::repair_distance,
                            &Spectrum::rounding_step, &Spectrum::diagonalisation_error}) {
    check.error += std::abs(solved.*change - cut.*change);
    solved.*change = std::max(solved.*change, cut.*change);
  }
  warnings = cut.warnings;
  return check;
}

/// The fit is the input of the solve, which keeps it apart only if it was truncated.
std::optional<Verification::Check> check_fitted_state(const io::SavedResult& saved) {
  const Spectrum& solved = saved.claims.factors;
  if (has_register_evidence(saved.archive)) return {};
  if (!saved.claims.allows_for_rounding || (!solved.input && solved.dropped_weight > 0)) return {};
  const Matrix fit = saved.archive.matrix("fitted_state");
  const Matrix input = solved.input ? *solved.input : solved.density_matrix();
  const bool alike = fit.rows() == input.rows() && fit.cols() == input.cols();
  return {{"the state that was solved is fitted_state", alike ? (fit - input).norm() : HUGE_VAL,
           spectrum_rounding}};
}

/// The sum of the differences between the coefficients bounds the norm of the difference.
Verification::Check check_pauli_witness(const io::SavedResult& saved, const Dims& dims) {
  constexpr double term_rounding = 1e-14;
  Verification::Check check{"pauli_witness is the proved witness", HUGE_VAL, 0};
  std::map<std::string, double> difference;
  try {
    nlohmann::json::parse(saved.archive.text("pauli_witness")).get_to(difference);
  } catch (const nlohmann::json::exception&) {
    saved.refuse("the entry 'pauli_witness' is not a JSON object of numbers");
  }
  Result proved;
  proved.dims = dims;
  proved.certified = saved.claims.certified;
  const auto terms = measurable_witness(proved, nullptr);
  if (!terms || !proved.certified) return check;
  for (const PauliTerm& term : *terms) difference[term.letters] -= term.coefficient;
  check.error = 0;
  for (const auto& [letters, coefficient] : difference) check.error += std::abs(coefficient);
  check.tolerance = term_rounding * static_cast<double>(proved.certified->witness.size()) *
                    (1 + proved.certified->witness.norm());
  return check;
}

/// Those that nothing read, and those that were read and taken on trust.
std::vector<std::string> unchecked_entries(const io::SavedResult& saved,
                                           const std::vector<std::string>& unconfirmed) {
  // The estimates are only held against the members, and the options and the number of
  // generators only by their effect.
  std::vector<std::string> trusted{
      "status", "gap",      "witness", "witness_coefficients", "witness_value", "warnings",
      "repair", "max_rank", "cutoff",  "input_may_be_rounded", "generators"};
  // A pure state has one roof.
  if (saved.claims.p.size() == 1) trusted.emplace_back("concave");
  if (!saved.claims.factors.input) {
    trusted.insert(trusted.end(),
                   {"dropped_weight", "repair_distance", "rounding_step", "diagonalisation_error"});
  }
  std::erase_if(trusted, [&](const std::string& name) { return !saved.archive.contains(name); });
  std::set<std::string> names(trusted.begin(), trusted.end());
  names.insert(unconfirmed.begin(), unconfirmed.end());
  for (const std::string& name : saved.archive.unread()) names.insert(excerpt(name));
  return {names.begin(), names.end()};
}

}  // namespace

Verification verify_result(const std::filesystem::path& file, const Registry& registry) {
  io::SavedResult saved(file);
  const MeasureSource measure = saved.measure(registry);
  Claims& claims = saved.claims;
  if (const std::optional<Group>& group = saved.group) {
    claims.average_over_group = [&](const Matrix& f) { return average_over(*group, measure, f); };
  }
  const std::optional<Proof>& proof = claims.certified;
  const ProverSource prover = proof ? registry.prover(proof->prover).prover() : ProverSource();
  const Team team(available_threads());

  std::vector<std::string> warnings;
  std::optional<Verification::Check> of_input;
  if (claims.factors.input) {
    of_input = check_input(claims.factors,
                           saved.group ? symmetric_spectrum_rounding : spectrum_rounding, warnings);
  }
  // A zero rests on the free kets, and not on the decomposition.
  const bool has_verdict = has_separability_evidence(saved.archive);
  const bool claims_zero = has_verdict && claims.upper_bound == 0.0;
  if (has_verdict && (!claims.allows_for_rounding || claims.concave))
    saved.refuse("it has a verdict, but no convex roof with its evidence");
  if (claims_zero) claims.upper_bound.reset();
  // With a few means, the bound is about every state that fits, and has a proof of its own.
  const bool is_partial = has_partial_evidence(saved.archive);
  if (is_partial && (has_verdict || claims.concave || saved.group || claims.upper_bound))
    saved.refuse("it has expectation values, and claims that need a whole state");
  if (is_partial) claims.lower_bound.reset();
  Verification report = verify_claims(claims, measure, prover);
  if (is_partial) check_partial_evidence(saved.archive, claims, measure, registry, report);
  if (has_verdict && report.passed())
    check_separability_evidence(saved.archive, claims.factors, measure, claims_zero, report);
  if (of_input) report.checks.insert(report.checks.begin(), *of_input);
  report.warnings.insert(report.warnings.begin(), warnings.begin(), warnings.end());

  if (saved.archive.contains("confidence")) {
    if (const auto of_fit = check_fitted_state(saved)) report.checks.push_back(*of_fit);
    report.confident_bound = check_count_evidence(saved.archive, measure, registry, report);
    report.warnings.emplace_back(
        "the state is a fit to counts: lower_bound and upper_bound hold for the fit, and not for "
        "the true state");
  } else if (saved.archive.contains("pauli_witness")) {
    report.checks.push_back(check_pauli_witness(saved, measure.dims));
  }
  constexpr int longest_warning = 400;
  for (const std::string& warning : saved.warnings) {
    if (std::ranges::find(report.warnings, warning) != report.warnings.end()) continue;
    report.warnings.push_back("when it was solved: " + excerpt(warning, longest_warning));
  }
  report.unchecked = unchecked_entries(saved, report.unchecked);
  if (report.passed()) return report;
  report.lower_bound = report.upper_bound = report.confident_bound = {};
  report.threshold_lower = report.threshold_upper = {};
  report.verdict.clear();
  return report;
}

}  // namespace qroof
