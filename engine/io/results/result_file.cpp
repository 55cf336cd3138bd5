#include "engine/io/results/result_file.hpp"

#include <nlohmann/json.hpp>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/core/base/version.hpp"
#include "engine/io/files/npz.hpp"

namespace qroof {
namespace {

/// The largest matrix and the largest archive that qroof reads back.
constexpr Index largest_saved_rho = 8192;
constexpr double largest_archive_bytes = 2.1e9;

/// Whether the archive could still be read with its witnesses and its input as d × d matrices.
bool whole_witnesses_fit(const Result& result) {
  const Index d = result.spectrum.dimension();
  Index entries = d * d + result.psi.size() + result.spectrum.vectors.size();
  if (result.spectrum.input) entries += result.spectrum.input->size();
  if (result.multiplier.size() > 0) entries += d * d;
  if (const auto& proof = result.certified) {
    entries += d * d + proof->basis.size() + proof->witness.size() + std::ssize(proof->certificate);
  }
  return static_cast<double>(entries * sizeof(Complex)) < largest_archive_bytes;
}

std::string json_text(const nlohmann::json& json) {
  return json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

/// The state that was solved, and how it came from the input.
void add_spectrum(NpzWriter& archive, const Spectrum& spectrum, bool with_matrices) {
  archive.add_real_vector("eigenvalues", spectrum.values);
  archive.add_matrix("eigenvectors", spectrum.vectors);
  archive.add_real("dropped_weight", spectrum.dropped_weight);
  archive.add_real("repair_distance", spectrum.repair_distance);
  archive.add_real("rounding_step", spectrum.rounding_step);
  archive.add_real("diagonalisation_error", spectrum.diagonalisation_error);
  if (!spectrum.input || (spectrum.input->cols() > 1 && !with_matrices)) return;
  archive.add_matrix("input", *spectrum.input);
  archive.add_integer("repair", spectrum.options.repair ? 1 : 0);
  archive.add_integer("max_rank", spectrum.options.max_rank);
  archive.add_real("cutoff", spectrum.options.cutoff);
  archive.add_integer("input_may_be_rounded", spectrum.options.input_may_be_rounded ? 1 : 0);
}

/// C of W = VCV†, for the W of `Result::witness` and the eigenvectors V.
Matrix witness_coefficients(const Result& result) {
  const RealVector inverse = result.spectrum.values.cwiseSqrt().cwiseInverse();
  return inverse.asDiagonal() * result.multiplier.transpose() * inverse.asDiagonal();
}

void add_symmetry(NpzWriter& archive, const Result& result) {
  archive.add_text("symmetry", result.symmetry);
  archive.add_integers("parts", result.group.parts);
  archive.add_integer("generators", std::ssize(result.group.generators));
  for (Index i = 0; const Generator& g : result.group.generators) {
    const std::string name = "generator_" + std::to_string(i++);
    if (!g.order.empty()) archive.add_integers(name + "_order", g.order);
    for (Index part = 0; const Matrix& factor : g.factors) {
      archive.add_matrix(name + "_factor_" + std::to_string(part++), factor);
    }
  }
}

void add_proof(NpzWriter& archive, const Proof& proof, bool whole) {
  archive.add_text("prover", proof.prover);
  archive.add_real_vector("proof_eigenvalues", proof.eigenvalues);
  archive.add_matrix("proof_basis", proof.basis);
  archive.add_matrix("proof_coefficients", proof.witness);
  archive.add_real_vector(
      "certificate",
      Eigen::Map<const RealVector>(proof.certificate.data(), std::ssize(proof.certificate)));
  archive.add_real("proved_witness_value", proof.bound());
  if (whole) archive.add_matrix("proved_witness", proof.witness_operator());
}

void add_statistics(NpzWriter& archive, const Result& result, const CountStatistics& statistics) {
  auto fields = nlohmann::json::parse(result_json(result, &statistics));
  const auto plain = nlohmann::json::parse(result_json(result));
  for (const auto& field : plain.items()) fields.erase(field.key());
  for (const auto& field : fields.items()) {
    const nlohmann::json& value = field.value();
    if (value.is_number_float()) archive.add_real(field.key(), value.get<double>());
    if (value.is_number_integer()) archive.add_integer(field.key(), value.get<std::int64_t>());
    if (value.is_string()) archive.add_text(field.key(), value.get<std::string>());
  }
  if (const auto& interval = statistics.interval) {
    archive.add_real_vector("interval", ConstRealVectorView(interval->data(), 2));
  }
  archive.add_matrix("fitted_state", statistics.fitted_state);
  if (statistics.bound.value) archive.add_matrix("confident_witness", statistics.bound.witness);
}

}  // namespace

void save_result(const std::filesystem::path& file, const Result& result) {
  save_result(file, result, {});
}

void save_result(const std::filesystem::path& file, const Result& result,
                 const SaveOptions& options) {
  const bool factored = options.factors || result.spectrum.dimension() > largest_saved_rho;
  const bool whole_witnesses = !factored && whole_witnesses_fit(result);
  NpzWriter archive;
  archive.add_integer("format_version", !result.symmetry.empty() ? orbits_format_version
                                        : factored               ? factored_format_version
                                                                 : result_format_version);
  archive.add_text("qroof_version", version());
  archive.add_real_vector("p", result.p);
  archive.add_matrix("psi", result.psi);
  if (!factored) archive.add_matrix("rho", result.spectrum.density_matrix());
  archive.add_integer("evidence_version", evidence_version);
  add_spectrum(archive, result.spectrum, whole_witnesses);
  archive.add_text("warnings", json_text(result.warnings));
  archive.add_integers("dims", result.dims);
  archive.add_text("measure", result.measure);
  archive.add_text("parameters", json_text(result.parameters));
  archive.add_integer("concave", result.concave ? 1 : 0);
  archive.add_real("value", result.value);
  archive.add_text("status", result.status);
  archive.add_integer("seed", static_cast<std::int64_t>(result.seed));
  if (result.gap) archive.add_real("gap", *result.gap);
  if (result.lower_bound) archive.add_real("lower_bound", *result.lower_bound);
  if (result.upper_bound) archive.add_real("upper_bound", *result.upper_bound);
  if (result.accuracy) archive.add_real("accuracy", *result.accuracy);
  if (!result.proof.empty()) archive.add_text("proof", result.proof);
  if (!result.symmetry.empty()) add_symmetry(archive, result);
  if (result.certified) add_proof(archive, *result.certified, whole_witnesses);
  if (result.multiplier.size() > 0) {
    archive.add_matrix(whole_witnesses ? "witness" : "witness_coefficients",
                       whole_witnesses ? result.witness() : witness_coefficients(result));
    archive.add_real("witness_value", result.multiplier.trace().real());
  }
  if (options.statistics != nullptr) add_statistics(archive, result, *options.statistics);
  if (const auto terms = measurable_witness(result, options.statistics)) {
    // Sorted as the terms are, and quick to fill with many.
    nlohmann::json coefficients = nlohmann::json::object();
    for (const PauliTerm& term : *terms) coefficients[term.letters] = term.coefficient;
    archive.add_text("pauli_witness", coefficients.dump());
  }
  archive.write(file);
}

}  // namespace qroof
