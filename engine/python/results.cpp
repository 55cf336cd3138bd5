// A result to and from a dict.
#include <memory>

#include "engine/io/results/result_file.hpp"
#include "engine/python/binding.hpp"

namespace qroof::python {
namespace {

template <class AnyResult, class Visit>
void for_each_field(AnyResult& result, Visit visit) {
  visit("value", result.value);
  visit("gap", result.gap);
  visit("lower_bound", result.lower_bound);
  visit("upper_bound", result.upper_bound);
  visit("status", result.status);
  visit("measure", result.measure);
  visit("parameters", result.parameters);
  visit("optimizer", result.optimizer);
  visit("concave", result.concave);
  visit("dims", result.dims);
  visit("rank", result.rank);
  visit("cardinality", result.cardinality);
  visit("seed", result.seed);
  visit("iterations", result.iterations);
  visit("evaluations", result.evaluations);
  visit("seconds", result.seconds);
  visit("p", result.p);
  visit("psi", result.psi);
  visit("history", result.history);
  visit("points", result.points);
  visit("eigenvalues", result.spectrum.values);
  visit("eigenvectors", result.spectrum.vectors);
  visit("dropped_weight", result.spectrum.dropped_weight);
  visit("repair_distance", result.spectrum.repair_distance);
}

template <class AnyProof, class Visit>
void for_each_proof_field(AnyProof& proof, Visit visit) {
  visit("prover", proof.prover);
  visit("proof_eigenvalues", proof.eigenvalues);
  visit("proof_basis", proof.basis);
  visit("proof_coefficients", proof.witness);
  visit("certificate", proof.certificate);
}

template <class AnyStatistics, class Visit>
void for_each_statistic(AnyStatistics& statistics, Visit visit) {
  visit("confidence", statistics.confidence);
  visit("shots", statistics.shots);
  visit("fitted_state", statistics.fitted_state);
  visit("deviance", statistics.deviance);
  visit("expected_deviance", statistics.expected_deviance);
  visit("interval", statistics.interval);
  visit("bias", statistics.bias);
  visit("resamples", statistics.resamples);
  visit("why_no_interval", statistics.why_no_interval);
  visit("confident_bound", statistics.bound.value);
  visit("confident_prover", statistics.bound.prover);
  visit("why_no_bound", statistics.bound.why_none);
}

std::unique_ptr<CountStatistics> statistics_from(const nb::dict& fields) {
  if (!fields.contains("confidence")) return nullptr;
  auto statistics = std::make_unique<CountStatistics>();
  for_each_statistic(*statistics, [&](const char* key, auto& field) { read(fields, key, field); });
  if (statistics->bound.value) read(fields, "confident_witness", statistics->bound.witness);
  return statistics;
}

Proof proof_from(const nb::dict& fields) {
  Proof proof;
  for_each_proof_field(proof, [&](const char* key, auto& field) { read(fields, key, field); });
  return proof;
}

Result result_from(const nb::dict& fields) {
  Result result;
  for_each_field(result, [&](const char* key, auto& field) { read(fields, key, field); });
  if (fields.contains("multiplier")) read(fields, "multiplier", result.multiplier);
  if (fields.contains("accuracy")) read(fields, "accuracy", result.accuracy);
  if (fields.contains("proof")) read(fields, "proof", result.proof);
  if (fields.contains("symmetry")) {
    PlainGenerators generators;
    read(fields, "symmetry", result.symmetry);
    read(fields, "parts", result.group.parts);
    read(fields, "generators", generators);
    result.group.generators = generators_from(generators);
  }
  if (fields.contains("prover")) result.certified = proof_from(fields);
  return result;
}

}  // namespace

nb::dict result_fields(const Result& result) {
  nb::dict fields;
  const auto add = [&](const char* key, const auto& field) { fields[key] = copy_to_python(field); };
  for_each_field(result, add);
  if (result.multiplier.size() > 0) add("multiplier", result.multiplier);
  if (result.accuracy) add("accuracy", *result.accuracy);
  if (!result.proof.empty()) add("proof", result.proof);
  if (!result.symmetry.empty()) {
    PlainGenerators generators;
    for (const Generator& g : result.group.generators) generators.emplace_back(g.factors, g.order);
    add("symmetry", result.symmetry);
    add("parts", result.group.parts);
    add("generators", generators);
  }
  if (result.certified) for_each_proof_field(*result.certified, add);
  fields["warnings"] = messages(result.warnings);
  return fields;
}

nb::dict result_fields(const CountsResult& result) {
  nb::dict fields = result_fields(result.fit);
  const auto add = [&](const char* key, const auto& field) { fields[key] = copy_to_python(field); };
  for_each_statistic(result.statistics, add);
  if (result.statistics.bound.value) add("confident_witness", result.statistics.bound.witness);
  return fields;
}

void bind_results(nb::module_& module) {
  module.def("pauli_witness", [](const nb::dict& fields) -> nb::object {
    const auto terms = measurable_witness(result_from(fields), statistics_from(fields).get());
    if (!terms) return nb::none();
    nb::dict coefficients;
    for (const PauliTerm& term : *terms) coefficients[term.letters.c_str()] = term.coefficient;
    return coefficients;
  });
  module.def("witness", [](const nb::dict& fields) { return result_from(fields).witness(); });
  module.def("proved_witness",
             [](const nb::dict& fields) { return proof_from(fields).witness_operator(); });
  module.def("save_result",
             [](const std::filesystem::path& file, const nb::dict& fields, bool factors) {
               const Result result = result_from(fields);
               const auto statistics = statistics_from(fields);
               const nb::gil_scoped_release release;
               save_result(file, result, {.factors = factors, .statistics = statistics.get()});
             });
}

}  // namespace qroof::python
