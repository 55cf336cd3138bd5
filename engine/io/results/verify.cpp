#include "engine/io/results/verify.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "engine/analysis/symmetry/symmetry.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/io/files/npz.hpp"
#include "engine/io/results/result_file.hpp"

namespace qroof {
namespace {

/// The entries of an archive, with their shapes checked.
class SavedResult {
 public:
  explicit SavedResult(const std::filesystem::path& file) : file_(file.string()), archive_(file) {
    if (!archive_.contains("format_version")) refuse("not a result that qroof saved");
    const std::int64_t version = archive_.integer("format_version");
    if (version < 1 || version > orbits_format_version) {
      refuse(fmt::format("it has format version {}, and this qroof reads up to {}", version,
                         orbits_format_version));
    }
    read_state(version >= factored_format_version && !archive_.contains("rho"));
    if (version == orbits_format_version) read_group();
    read_claims();
    if (archive_.contains("prover")) read_proof();
  }

  [[nodiscard]] bool is_fit() const { return archive_.contains("confidence"); }

  const Claims& claims(const MeasureSource& measure) {
    if (group_)
      claims_.average_over_group = [&, group = *group_](const Matrix& f) {
        return average_over(group, measure, f);
      };
    return claims_;
  }

  [[nodiscard]] MeasureSource measure(const Registry& registry) const {
    const Dims dims = archive_.integers("dims");
    const std::string parameters = archive_.text("parameters");
    Settings settings;
    try {
      check_dims(dims, claims_.psi.cols());
      settings = nlohmann::json::parse(parameters).get<Settings>();
    } catch (const nlohmann::json::exception&) {
      refuse("the entry 'parameters' is not a JSON object of strings");
    } catch (const InputError& error) {
      refuse(error.what());
    }
    return registry.measure(archive_.text("measure")).measure(dims, settings);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("{}: {}", file_, cause));
  }

  [[nodiscard]] Matrix matrix(const char* name, Index rows, Index cols) const {
    Matrix found = archive_.matrix(name);
    if (found.size() == 0 || found.rows() != rows || found.cols() != cols) {
      refuse(fmt::format("the shapes do not fit together: '{}' is {} × {}, and should be {} × {}",
                         name, found.rows(), found.cols(), rows, cols));
    }
    return found;
  }

  [[nodiscard]] std::optional<double> real_if_saved(const char* name) const {
    return archive_.contains(name) ? std::optional(archive_.real(name)) : std::nullopt;
  }

  void read_state(bool factored) {
    claims_.p = archive_.real_vector("p");
    claims_.psi = archive_.matrix("psi");
    if (claims_.psi.size() == 0 || claims_.psi.rows() != claims_.p.size()) {
      refuse("the shapes of p and psi do not fit together");
    }
    const Index d = claims_.psi.cols();
    if (!factored) claims_.rho = matrix("rho", d, d);
    if (!factored && !archive_.contains("witness_coefficients")) return;
    claims_.factors.values = archive_.real_vector("eigenvalues");
    claims_.factors.vectors = matrix("eigenvectors", d, claims_.factors.rank());
  }

  void read_claims() {
    claims_.concave = archive_.integer("concave") != 0;
    claims_.value = archive_.real("value");
    claims_.status = archive_.text("status");
    claims_.gap = real_if_saved("gap");
    claims_.lower_bound = real_if_saved("lower_bound");
    claims_.upper_bound = real_if_saved("upper_bound");
    claims_.predates_one_sided = !archive_.contains("proof") && !archive_.contains("accuracy");
    const Index d = claims_.psi.cols();
    const Index r = claims_.factors.rank();
    if (archive_.contains("witness")) {
      claims_.witness = matrix("witness", d, d);
    } else if (archive_.contains("witness_coefficients")) {
      claims_.witness_coefficients = matrix("witness_coefficients", r, r);
    } else {
      return;
    }
    claims_.witness_value = archive_.real("witness_value");
  }

  void read_group() {
    Group& group = group_.emplace();
    group.parts = archive_.integers("parts");
    for (Index i = 0, count = archive_.integer("generators"); i < count; ++i) {
      const std::string name = fmt::format("generator_{}", i);
      Generator& g = group.generators.emplace_back();
      if (archive_.contains(name + "_order")) g.order = archive_.integers(name + "_order");
      for (std::string entry;
           archive_.contains(entry = fmt::format("{}_factor_{}", name, g.factors.size()));) {
        g.factors.push_back(archive_.matrix(entry));
      }
      if (g.order.empty() && g.factors.empty())
        refuse(fmt::format("{} has neither an order nor factors", name));
    }
  }

  void read_proof() {
    Proof& proof = claims_.certified.emplace();
    proof.prover = archive_.text("prover");
    proof.eigenvalues = archive_.real_vector("proof_eigenvalues");
    const Index d = claims_.psi.cols();
    const Index r = proof.eigenvalues.size();
    proof.basis = matrix("proof_basis", d, r);
    proof.witness = matrix("proof_coefficients", r, r);
    const RealVector numbers = archive_.real_vector("certificate");
    proof.certificate.assign(numbers.data(), numbers.data() + numbers.size());
    if (archive_.contains("proved_witness"))
      claims_.proved_witness = matrix("proved_witness", d, d);
    claims_.proved_witness_value = archive_.real("proved_witness_value");
  }

  std::string file_;
  NpzReader archive_;
  Claims claims_;
  std::optional<Group> group_;
};

}  // namespace

Verification verify_result(const std::filesystem::path& file, const Registry& registry) {
  SavedResult saved(file);
  const MeasureSource measure = saved.measure(registry);
  const Claims& claims = saved.claims(measure);
  const std::optional<Proof>& proof = claims.certified;
  const ProverSource prover = proof ? registry.prover(proof->prover).prover() : ProverSource();
  const Team team(available_threads());
  Verification report = verify_claims(claims, measure, prover);
  if (saved.is_fit()) {
    report.warnings.emplace_back(
        "the state is a fit to counts: these bounds hold for the fit, and not for the true state");
  }
  return report;
}

}  // namespace qroof
