#include "engine/io/results/saved_result.hpp"

#include <fmt/core.h>

#include <memory>
#include <nlohmann/json.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/io/results/result_file.hpp"

namespace qroof::io {

SavedResult::SavedResult(const std::filesystem::path& file) : archive(file), file_(file.string()) {
  if (!archive.contains("format_version")) refuse("not a result that qroof saved");
  const auto version_of = [&](const std::string& kind, int newest) {
    const std::int64_t version = archive.integer(kind + "_version");
    if (version < 1 || version > newest) {
      refuse(fmt::format("it has {} version {}, and this qroof reads up to {}", kind, version,
                         newest));
    }
    return version;
  };
  const std::int64_t version = version_of("format", orbits_format_version);
  if (version != orbits_format_version &&
      archive.contains("rho") != (version == result_format_version)) {
    refuse(fmt::format("its entries are not those of format version {}", version));
  }
  claims.allows_for_rounding =
      archive.contains("evidence_version") && version_of("evidence", evidence_version) > 0;
  read_state(!archive.contains("rho"));
  if (claims.allows_for_rounding) read_input();
  if (version == orbits_format_version) read_group();
  read_claims();
  if (archive.contains("prover")) read_proof();
}

bool SavedResult::flag(const char* name) const {
  const std::int64_t number = archive.integer(name);
  if (number != 0 && number != 1) refuse(fmt::format("the entry '{}' is neither 0 nor 1", name));
  return number == 1;
}

void SavedResult::read_input() {
  const auto size = [&](const char* name) {
    const double number = archive.real(name);
    if (number < 0) refuse(fmt::format("the entry '{}' is negative", name));
    return number;
  };
  Spectrum& state = claims.factors;
  state.dropped_weight = size("dropped_weight");
  state.repair_distance = size("repair_distance");
  state.rounding_step = size("rounding_step");
  state.diagonalisation_error = size("diagonalisation_error");
  try {
    warnings = nlohmann::json::parse(archive.text("warnings")).get<std::vector<std::string>>();
  } catch (const nlohmann::json::exception&) {
    refuse("the entry 'warnings' is not a JSON list of strings");
  }
  if (!archive.contains("input")) return;
  state.input = std::make_shared<const Matrix>(archive.matrix("input"));
  if (state.input->rows() != state.dimension())
    refuse("the shapes of input and psi do not fit together");
  state.options = {.repair = flag("repair"),
                   .max_rank = archive.integer("max_rank"),
                   .cutoff = size("cutoff"),
                   .input_may_be_rounded = flag("input_may_be_rounded")};
}

MeasureSource SavedResult::measure(const Registry& registry) const {
  const Dims dims = archive.integers("dims");
  const std::string parameters = archive.text("parameters");
  Settings settings;
  try {
    check_dims(dims, claims.psi.cols());
    settings = nlohmann::json::parse(parameters).get<Settings>();
  } catch (const nlohmann::json::exception&) {
    refuse("the entry 'parameters' is not a JSON object of strings");
  } catch (const InputError& error) {
    refuse(error.what());
  }
  return registry.measure(archive.text("measure")).measure(dims, settings);
}

void SavedResult::refuse(const std::string& cause) const {
  throw InputError(fmt::format("{}: {}", file_, cause));
}

Matrix SavedResult::matrix(const char* name, Index rows, Index cols) const {
  Matrix found = archive.matrix(name);
  if (found.size() == 0 || found.rows() != rows || found.cols() != cols) {
    refuse(fmt::format("the shapes do not fit together: '{}' is {} × {}, and should be {} × {}",
                       name, found.rows(), found.cols(), rows, cols));
  }
  return found;
}

std::optional<double> SavedResult::real_if_saved(const char* name) const {
  return archive.contains(name) ? std::optional(archive.real(name)) : std::nullopt;
}

void SavedResult::read_state(bool factored) {
  claims.p = archive.real_vector("p");
  claims.psi = archive.matrix("psi");
  if (claims.psi.size() == 0 || claims.psi.rows() != claims.p.size()) {
    refuse("the shapes of p and psi do not fit together");
  }
  const Index d = claims.psi.cols();
  if (!factored) claims.rho = matrix("rho", d, d);
  if (!factored && !claims.allows_for_rounding && !archive.contains("witness_coefficients")) return;
  claims.factors.values = archive.real_vector("eigenvalues");
  claims.factors.vectors = matrix("eigenvectors", d, claims.factors.rank());
}

void SavedResult::read_claims() {
  claims.concave = flag("concave");
  claims.value = archive.real("value");
  claims.status = archive.text("status");
  claims.gap = real_if_saved("gap");
  claims.lower_bound = real_if_saved("lower_bound");
  claims.upper_bound = real_if_saved("upper_bound");
  claims.predates_one_sided = !archive.contains("proof") && !archive.contains("accuracy");
  const Index d = claims.psi.cols();
  const Index r = claims.factors.rank();
  if (archive.contains("witness")) {
    claims.witness = matrix("witness", d, d);
  } else if (archive.contains("witness_coefficients")) {
    claims.witness_coefficients = matrix("witness_coefficients", r, r);
  } else {
    return;
  }
  claims.witness_value = archive.real("witness_value");
}

void SavedResult::read_group() {
  group.emplace();
  group->parts = archive.integers("parts");
  for (Index i = 0, count = archive.integer("generators"); i < count; ++i) {
    const std::string name = fmt::format("generator_{}", i);
    Generator& g = group->generators.emplace_back();
    if (archive.contains(name + "_order")) g.order = archive.integers(name + "_order");
    for (std::string entry;
         archive.contains(entry = fmt::format("{}_factor_{}", name, g.factors.size()));) {
      g.factors.push_back(archive.matrix(entry));
    }
    if (g.order.empty() && g.factors.empty())
      refuse(fmt::format("{} has neither an order nor factors", name));
  }
}

void SavedResult::read_proof() {
  Proof& proof = claims.certified.emplace();
  proof.prover = archive.text("prover");
  proof.eigenvalues = archive.real_vector("proof_eigenvalues");
  const Index d = claims.psi.cols();
  const Index r = proof.eigenvalues.size();
  proof.basis = matrix("proof_basis", d, r);
  proof.witness = matrix("proof_coefficients", r, r);
  const RealVector numbers = archive.real_vector("certificate");
  proof.certificate.assign(numbers.data(), numbers.data() + numbers.size());
  if (archive.contains("proved_witness")) claims.proved_witness = matrix("proved_witness", d, d);
  claims.proved_witness_value = archive.real("proved_witness_value");
}

}  // namespace qroof::io
