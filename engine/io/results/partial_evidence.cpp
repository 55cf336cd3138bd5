#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "engine/analysis/partial/fitting.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/io/results/partial_record.hpp"

namespace qroof {
namespace {

constexpr std::int64_t partial_evidence_version = 1;

RealVector as_vector(const std::vector<double>& list) {
  return ConstRealVectorView(list.data(), std::ssize(list));
}

std::vector<double> saved_list(const NpzReader& archive, const std::string& name) {
  const RealVector numbers = archive.real_vector(name);
  return {numbers.begin(), numbers.end()};
}

std::vector<std::string> saved_lines(const NpzReader& archive, const std::string& name) {
  std::vector<std::string> lines;
  std::istringstream text(archive.text(name));
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

/// The matrices one below the other, each transposed if it is a ket.
Matrix stacked(const std::vector<Matrix>& parts) {
  const Index height = parts.front().cols();
  Matrix all(height * std::ssize(parts), parts.front().rows());
  for (Index t = 0; t < std::ssize(parts); ++t) {
    all.middleRows(t * height, height) = height == 1 ? Matrix(parts[t].transpose()) : parts[t];
  }
  return all;
}

Expectations saved_expectations(const NpzReader& archive, Index d) {
  Expectations data{.dimension = d,
                    .means = saved_list(archive, "means"),
                    .errors = saved_list(archive, "errors")};
  data.labels.resize(data.means.size());
  if (archive.contains("mean_strings")) {
    data.strings = saved_lines(archive, "mean_strings");
    data.string_coefficients = saved_list(archive, "mean_string_coefficients");
    data.string_owners = archive.integers("mean_string_owners");
  }
  if (archive.contains("mean_kets")) {
    const Matrix kets = archive.matrix("mean_kets");
    for (Index t = 0; t < kets.rows(); ++t) data.kets.emplace_back(kets.row(t).transpose());
    data.ket_owners = archive.integers("mean_ket_owners");
  }
  if (archive.contains("mean_operators")) {
    const Matrix all = archive.matrix("mean_operators");
    for (Index row = 0; row < all.rows(); row += d) {
      data.matrices.emplace_back(all.middleRows(row, std::min(d, all.rows() - row)));
    }
    data.matrix_owners = archive.integers("mean_operator_owners");
  }
  data.check();
  return data;
}

RealVector one_for_each_mean(const NpzReader& archive, const std::string& name, Index count) {
  RealVector numbers = archive.real_vector(name);
  if (numbers.size() != count) throw InputError(fmt::format("the entry '{}' is malformed", name));
  return numbers;
}

/// What the archive proves of every state that fits, or −∞.
double bound_proved_again(const NpzReader& archive, const Expectations& data,
                          const MeasureSource& measure, const Registry& registry,
                          Verification& report) {
  // Of a certificate that another processor checks. The bound is lowered by as much.
  constexpr double checked_again = 1e-9;
  const partial::Minorant minorant = saved_minorant(archive, "partial_", archive.text("proof"));
  partial::SpanWitness witness{archive.real("proved_offset"),
                               one_for_each_mean(archive, "proved_weights", data.size())};
  std::string claim = "the proof's operator lies below the measure for every state";
  double excess = HUGE_VAL;
  try {
    excess = minorant_excess(minorant, measure, registry);
  } catch (const Decline& reason) {
    claim += fmt::format(" ({})", reason.what());
  }
  report.checks.push_back({claim, excess, checked_again});
  if (!report.checks.back().holds()) return -HUGE_VAL;
  const double highest =
      partial::proved_offset(minorant, witness.weights, partial::MeasuredOperators(data), &data);
  const double shortfall = witness.offset <= highest ? 0 : witness.offset - highest;
  report.checks.push_back(
      {"the sum of the measured operators lies below that one", shortfall, checked_again});
  witness.offset -= excess + shortfall;
  return witness.least_mean(partial::ranges_of(data));
}

}  // namespace

void add_minorant(NpzWriter& archive, const std::string& prefix,
                  const partial::Minorant& minorant) {
  if (minorant.is_line()) {
    archive.add_vector(prefix + "target", minorant.target);
    archive.add_real(prefix + "intercept", minorant.line.intercept);
    archive.add_real(prefix + "slope", minorant.line.slope);
    if (minorant.overlap_certificate.size() == 0) return;
    return archive.add_real_vector(prefix + "overlap_certificate", minorant.overlap_certificate);
  }
  const Proof& proof = minorant.proof;
  archive.add_real_vector(prefix + "proof_eigenvalues", proof.eigenvalues);
  archive.add_matrix(prefix + "proof_basis", proof.basis);
  archive.add_matrix(prefix + "proof_coefficients", proof.witness);
  archive.add_real_vector(prefix + "certificate", as_vector(proof.certificate));
}

partial::Minorant saved_minorant(const NpzReader& archive, const std::string& prefix,
                                 const std::string& prover) {
  partial::Minorant minorant{.proof = {.prover = prover}};
  if (minorant.is_line()) {
    minorant.target = archive.vector(prefix + "target");
    minorant.line = {archive.real(prefix + "intercept"), archive.real(prefix + "slope")};
    const std::string name = prefix + "overlap_certificate";
    if (archive.contains(name)) minorant.overlap_certificate = archive.real_vector(name);
    return minorant;
  }
  minorant.proof = {prover, archive.real_vector(prefix + "proof_eigenvalues"),
                    archive.matrix(prefix + "proof_basis"),
                    archive.matrix(prefix + "proof_coefficients"),
                    saved_list(archive, prefix + "certificate")};
  return minorant;
}

double minorant_excess(const partial::Minorant& minorant, const MeasureSource& measure,
                       const Registry& registry) {
  return minorant.excess(measure, minorant.is_line()
                                      ? ProverSource()
                                      : registry.prover(minorant.proof.prover).prover());
}

void add_partial_evidence(NpzWriter& archive, const PartialFit& fit) {
  const Expectations& data = fit.data;
  archive.add_integer("partial_version", partial_evidence_version);
  archive.add_text("observables", fmt::format("{}", fmt::join(data.labels, "\n")));
  archive.add_real_vector("means", as_vector(data.means));
  archive.add_real_vector("errors", as_vector(data.errors));
  archive.add_real_vector("fitted_means", fit.fitted_means);
  if (!data.strings.empty()) {
    archive.add_text("mean_strings", fmt::format("{}", fmt::join(data.strings, "\n")));
    archive.add_real_vector("mean_string_coefficients", as_vector(data.string_coefficients));
    archive.add_integers("mean_string_owners", data.string_owners);
  }
  if (!data.kets.empty()) {
    archive.add_matrix("mean_kets", stacked(data.kets));
    archive.add_integers("mean_ket_owners", data.ket_owners);
  }
  if (!data.matrices.empty()) {
    archive.add_matrix("mean_operators", stacked(data.matrices));
    archive.add_integers("mean_operator_owners", data.matrix_owners);
  }
  if (fit.witness.weights.size() > 0)
    archive.add_real_vector("witness_weights", fit.witness.weights);
  if (fit.proof.minorant.proof.prover.empty()) return;
  archive.add_real_vector("proved_weights", fit.proof.witness.weights);
  add_minorant(archive, "partial_", fit.proof.minorant);
}

void check_partial_evidence(const NpzReader& archive, const Claims& claims,
                            const MeasureSource& measure, const Registry& registry,
                            Verification& report) {
  // In each operator's scale: above what a fit accepts, and a solve's rotations of the members.
  constexpr double fits_within = 1e-9;
  if (const std::int64_t saved = archive.integer("partial_version");
      saved != partial_evidence_version) {
    throw InputError(
        fmt::format("its expectation values have the version {}, and this qroof reads {}", saved,
                    partial_evidence_version));
  }
  const Expectations data = saved_expectations(archive, total_dimension(measure.dims));
  const partial::MeasuredOperators operators(data);
  Matrix rows = claims.psi;
  for (Index i = 0; i < rows.rows(); ++i) rows.row(i) *= std::sqrt(std::max(claims.p(i), 0.0));
  report.checks.push_back({"the mixture has the measured means",
                           partial::misfit(operators, partial::ranges_of(data), rows),
                           fits_within});
  const RealVector differences =
      operators.means(rows) - one_for_each_mean(archive, "fitted_means", data.size());
  report.checks.push_back({"its means are fitted_means",
                           differences.cwiseQuotient(operators.scales()).cwiseAbs().maxCoeff(),
                           fits_within});

  double bound = measure.nonnegative ? 0 : -HUGE_VAL;
  if (archive.contains("proof") && archive.text("proof") != partial::floor_proof) {
    bound = std::max(bound, bound_proved_again(archive, data, measure, registry, report));
  }
  report.upper_bound.reset();
  report.lower_bound.reset();
  if (std::isfinite(bound)) report.lower_bound = bound;
  if (!archive.contains("lower_bound")) return;
  // No rounding turns a bound of zero into a positive one.
  report.checks.push_back({"every state that fits has a roof of at least lower_bound",
                           std::max(0.0, archive.real("lower_bound") - bound),
                           bound > 0 ? 2 * fits_within : 0});
}

}  // namespace qroof
