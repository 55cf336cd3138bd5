// Saved results, with their proofs, and what `verify` makes of them.
#include "engine/core/roof/verify.hpp"
#include "engine/states/families.hpp"
#include "tests/cli/support.hpp"
#include "tests/support/numerics.hpp"

namespace qroof::test {
namespace {

using Catch::Contains;

/// Copies a saved result, with the entry `altered` changed a little.
void copy_altering(const std::filesystem::path& from, const std::filesystem::path& to,
                   const std::string& altered) {
  const NpzReader in(from);
  NpzWriter out;
  const auto change = [&](const char* name) { return name == altered ? 1e-6 : 0.0; };
  for (const char* name : {"psi", "rho", "witness", "eigenvectors", "witness_coefficients",
                           "proof_basis", "proof_coefficients", "proved_witness"}) {
    if (!in.contains(name)) continue;
    Matrix m = in.matrix(name);
    m(0, 0) += change(name);
    out.add_matrix(name, m);
  }
  for (const char* name : {"p", "eigenvalues", "proof_eigenvalues", "certificate"}) {
    if (!in.contains(name)) continue;
    RealVector v = in.real_vector(name);
    v(0) -= change(name);
    if (v.size() > 1) v(1) += change(name);
    out.add_real_vector(name, v);
  }
  for (const char* name : {"value", "gap", "accuracy", "lower_bound", "upper_bound",
                           "witness_value", "proved_witness_value"}) {
    if (in.contains(name)) out.add_real(name, in.real(name) + change(name));
  }
  for (const char* name : {"parameters", "status", "proof", "prover"}) {
    if (in.contains(name)) out.add_text(name, in.text(name));
  }
  out.add_text("measure", altered == "measure" ? "linear-entropy" : in.text("measure"));
  out.add_integer("format_version",
                  altered == "format_version" ? 99 : in.integer("format_version"));
  out.add_integer("concave", in.integer("concave"));
  out.add_integers("dims", in.integers("dims"));
  out.write(to);
}

void check_alterations_fail(const std::filesystem::path& saved, const Words& entries) {
  const std::string copy = saved.parent_path() / "copy.npz";
  const Words verify{"verify", copy, "--plugin", test_prover()};
  copy_altering(saved, copy, "nothing");
  CHECK(run_qroof(verify).exit_code == 0);
  for (const std::string& entry : entries) {
    INFO(entry);
    copy_altering(saved, copy, entry);
    const Finished run = run_qroof(verify);
    CHECK(run.exit_code == 1);
    CHECK_THAT(run.out, Contains("FAIL") && !Contains("verified"));
  }
}

/// Complex, of rank 3, and with a fidelity to Φ⁺ above 0.8.
Matrix noisy_bell_state() {
  Random random(5);
  return 0.8 * bell_diagonal_state({1, 0, 0, 0}) + 0.2 * random_density_matrix(4, 2, random);
}

Words prove_concurrence(const std::string& file, const std::string& saved) {
  return {"eval",        file,       "--measure",     "concurrence", "--plugin",
          test_prover(), "--prover", "bell-fidelity", "--save",      saved};
}

TEST_CASE("verify accepts a saved result and fails an altered one") {
  const Scratch scratch;
  const std::string saved = scratch.path() / "out.npz";
  const bool factors = GENERATE(false, true);
  const Words eval =
      Words{"eval", save_state(scratch, noisy_bell_state()), "--measure", "entropy", "--save",
            saved} +
      (factors ? Words{"--factors"} : Words{});
  for (const char* flag : {"--no-refine", "--concave", "--time-limit=1e-9", "--json"}) {
    REQUIRE(run_qroof(eval + Words{flag}).exit_code == 0);
    CHECK(json_of(run_qroof({"verify", saved, "--json"}))["passed"] == true);
  }
  CHECK(NpzReader(saved).integer("format_version") == (factors ? 2 : 1));
  CHECK(NpzReader(saved).contains("rho") == !factors);
  check_alterations_fail(saved,
                         Words{"p", "psi", "value", "measure", "lower_bound"} +
                             (factors ? Words{"eigenvalues", "eigenvectors", "witness_coefficients"}
                                      : Words{"rho", "witness"}));
  copy_altering(saved, saved, "format_version");
  CHECK_THAT(run_qroof({"verify", saved}).err, Contains("format version 99"));
  CHECK(run_qroof({"verify", save_state(scratch, ghz_w_state(0.5))}).exit_code == 2);
}

TEST_CASE("a proof is saved, and fails if any part of it is altered") {
  const Scratch scratch;
  const std::string saved = scratch.path() / "out.npz";
  const Matrix rho = noisy_bell_state();
  const Words eval = prove_concurrence(save_state(scratch, rho), saved) + Words{"--whole-space"};
  const Words parts{"certificate",        "proof_basis",          "proof_eigenvalues",
                    "proof_coefficients", "proved_witness_value", "lower_bound"};
  const auto result = json_of(run_qroof(eval + Words{"--json"}));
  const Matrix witness = 2 * bell_diagonal_state({1, 0, 0, 0}) - Matrix::Identity(4, 4);
  CHECK(distance(NpzReader(saved).matrix("proved_witness"), witness) < 1e-12);
  CHECK(NpzReader(saved).real("proved_witness_value") ==
        Approx(plain_product(witness, rho).trace().real()).margin(1e-12));
  CHECK(json_of(run_qroof({"verify", saved, "--plugin", test_prover(), "--json"}))["lower_bound"] ==
        result["lower_bound"]);
  CHECK_THAT(run_qroof({"verify", saved}).err, Contains("unknown prover 'bell-fidelity'"));
  check_alterations_fail(saved, parts + Words{"proved_witness"});

  REQUIRE(run_qroof(eval + Words{"--factors"}).exit_code == 0);
  CHECK_FALSE(NpzReader(saved).contains("proved_witness"));
  check_alterations_fail(saved, parts);
}

TEST_CASE("a long ket is saved and verified by its factors") {
  const Scratch scratch;
  const std::string saved = scratch.path() / "out.npz";
  Random random(1);
  REQUIRE(run_qroof({"eval", save_state(scratch, random_stiefel(1 << 16, 1, random)), "--measure",
                     "linear-entropy", "--dims", "2,32768", "--save", saved})
              .exit_code == 0);
  CHECK(std::filesystem::file_size(saved) < 3'000'000);
  CHECK(json_of(run_qroof({"verify", saved, "--json"}))["passed"] == true);
}

TEST_CASE("results stored in each format still verify") {
  for (const std::string version : {"1", "2"}) {
    const auto report = json_of(run_qroof(
        {"verify", QROOF_SOURCE_DIR "/tests/cli/result-format-" + version + ".npz", "--json"}));
    CHECK(report["value"].get<double>() == Approx(0.550047759583).epsilon(0).margin(1e-11));
  }
}

TEST_CASE("stored evidence still gives its bounds and its warnings") {
  const auto report_on = [](const std::string& kind) {
    return json_of(
        run_qroof({"verify", QROOF_SOURCE_DIR "/tests/cli/evidence-1-" + kind + ".npz", "--json"}));
  };
  CHECK(report_on("cheap-bound")["lower_bound"].get<double>() == Approx(0.55).margin(1e-11));
  CHECK(report_on("counts")["confident_bound"].get<double>() == Approx(0.71652011).margin(1e-8));
  CHECK_THAT(report_on("truncated")["warnings"].dump(),
             Contains("proves nothing about your state"));
}

TEST_CASE("a value from a search proves no lower bound") {
  const MeasureSource geometric = builtin_measure("geometric", {2, 2, 2});
  const Matrix w = dicke_state(3, 1);
  Claims claims{.p = RealVector::Ones(1),
                .psi = w.transpose(),
                .factors = density_eig(w),
                .concave = GENERATE(false, true),
                .value = 5.0 / 9,
                .status = "pure",
                .upper_bound = 5.0 / 9};
  CHECK(verify_claims(claims, geometric).passed());
  claims.lower_bound = claims.value;
  CHECK_FALSE(verify_claims(claims, geometric).passed());

  claims.predates_one_sided = true;
  const Verification older = verify_claims(claims, geometric);
  CHECK(older.passed());
  CHECK_FALSE(older.lower_bound);
  CHECK_THAT(older.warnings.at(0), Contains("lower_bound is not proved"));
}

}  // namespace
}  // namespace qroof::test
