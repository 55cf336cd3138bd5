#include "engine/io/results/result_file.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/core/base/version.hpp"
#include "engine/io/files/npz.hpp"
#include "engine/io/results/count_evidence.hpp"
#include "engine/io/results/partial_record.hpp"
#include "engine/io/results/record.hpp"
#include "engine/io/results/separability_evidence.hpp"

namespace qroof {
namespace {

/// The largest matrix and the largest archive that qroof reads back.
constexpr Index largest_saved_rho = 8192;
constexpr double largest_archive_bytes = 2.1e9;
/// The state that fits a few measurements has a low rank, and beyond this its factors will do.
constexpr Index largest_partial_rho = 128;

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

/// The state that was solved, and how it came from the input.
void add_spectrum(NpzWriter& archive, const Spectrum& spectrum, bool with_matrices) {
  archive.add_real_vector("eigenvalues", spectrum.values);
  archive.add_matrix("eigenvectors", spectrum.vectors);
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

/// Each field of the summary that is not null, but for the time, which would make equal results
/// differ.
void add_fields(NpzWriter& archive, const Record& record) {
  using Kind = Datum::Kind;
  for (const Datum& field : record.items) {
    if (field.is_null() || field.key == "seconds") continue;
    const auto is_list_of = [&](Datum::Kind kind) {
      return field.kind == Kind::list && !field.items.empty() && field.items.front().kind == kind;
    };
    if (field.kind == Kind::flag) {
      archive.add_integer(field.key, field.number != 0 ? 1 : 0);
    } else if (field.kind == Kind::integer) {
      archive.add_integer(field.key, static_cast<std::int64_t>(std::stoull(field.text)));
    } else if (field.kind == Kind::real) {
      archive.add_real(field.key, field.number);
    } else if (is_list_of(Kind::integer) || is_list_of(Kind::real)) {
      RealVector numbers(std::ssize(field.items));
      std::ranges::transform(field.items, numbers.begin(), &Datum::number);
      if (is_list_of(Kind::real)) archive.add_real_vector(field.key, numbers);
      if (is_list_of(Kind::integer))
        archive.add_integers(field.key, {numbers.begin(), numbers.end()});
    } else {
      archive.add_text(field.key, field.kind == Kind::text ? field.text : to_json(field));
    }
  }
}

}  // namespace

void save_result(const std::filesystem::path& file, const Result& result) {
  save_result(file, result, {});
}

void save_result(const std::filesystem::path& file, const Result& result,
                 const SaveOptions& options) {
  const bool has_few_data = options.statistics != nullptr
                                ? options.statistics->fitted_state.size() == 0
                                : options.analyses != nullptr && options.analyses->partial;
  const bool factored =
      options.factors ||
      result.spectrum.dimension() > (has_few_data ? largest_partial_rho : largest_saved_rho);
  const bool whole_witnesses = !factored && whole_witnesses_fit(result);
  NpzWriter archive;
  const Analyses none;
  const Analyses& analyses = options.analyses != nullptr ? *options.analyses : none;
  add_fields(archive, record_of(result, options.statistics, Detail::summary, analyses));
  if (analyses.separability) add_separability_evidence(archive, *analyses.separability);
  if (analyses.partial) add_partial_evidence(archive, *analyses.partial);
  archive.add_integer("format_version", !result.symmetry.empty() ? orbits_format_version
                                        : factored               ? factored_format_version
                                                                 : result_format_version);
  archive.add_text("qroof_version", version());
  archive.add_real_vector("p", result.p);
  archive.add_matrix("psi", result.psi);
  if (!factored) archive.add_matrix("rho", result.spectrum.density_matrix());
  archive.add_integer("evidence_version", evidence_version);
  add_spectrum(archive, result.spectrum, whole_witnesses);
  if (!result.symmetry.empty()) add_symmetry(archive, result);
  if (result.certified) add_proof(archive, *result.certified, whole_witnesses);
  if (result.multiplier.size() > 0) {
    archive.add_matrix(whole_witnesses ? "witness" : "witness_coefficients",
                       whole_witnesses ? result.witness() : witness_coefficients(result));
    archive.add_real("witness_value", result.multiplier.trace().real());
  }
  if (options.statistics != nullptr) add_count_evidence(archive, *options.statistics);
  if (const auto terms = measurable_witness(result, options.statistics)) {
    // Sorted as the terms are, and quick to fill with many.
    nlohmann::json coefficients = nlohmann::json::object();
    for (const PauliTerm& term : *terms) coefficients[term.letters] = term.coefficient;
    archive.add_text("pauli_witness", coefficients.dump());
  }
  archive.write(file);
}

}  // namespace qroof
