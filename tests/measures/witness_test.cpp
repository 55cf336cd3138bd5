// The witnesses of the cheap bounds, and that a converged result's witness is the roof's slope.
#include <catch2/catch.hpp>

#include "engine/core/roof/bound_witness.hpp"
#include "engine/states/families.hpp"
#include "tests/measures/catalogue.hpp"

namespace qroof::test {
namespace {

double trace_with(const Matrix& w, const Matrix& rho) {
  return plain_product(w, rho).trace().real();
}

Matrix cat_state(Index d) { return superposition(d, {0, d - 1}); }

TEST_CASE("the witness of a cheap bound touches it, and lies below the measure on every member") {
  Random random(41);
  int witnesses = 0;
  for (const Posed& posed : catalogue()) {
    const Index d = posed.dimension();
    const MeasureSource source = posed.source();
    for (const Index rank : {Index{1}, d}) {
      Matrix rho =
          0.85 * in_white_noise(cat_state(d), 1) + 0.15 * random_density_matrix(d, rank, random);
      if (source.local_unitary_invariant) rho = turned_locally(rho, posed.dims, random);
      const std::optional<Matrix> w = bound_witness(source, density_eig(rho));
      const double bound = bounds_of(posed, rho).lower;
      CAPTURE(posed.label(), rank, bound);
      CHECK(w.has_value() == (bound > 0));
      if (!w) continue;
      ++witnesses;
      CHECK(trace_with(*w, rho) == Approx(bound).margin(1e-6));
      // The members of a roof are where a witness comes nearest to the measure.
      const Result near = solve(rho, source, builtin_optimizer("lbfgs", {{"max_iterations", "60"}}),
                                {.threads = 1, .refine = false});
      for (const Matrix& psi : {near.psi, random_batch(20, d, random)}) {
        const RealVector values = values_of(*source.make(), psi);
        for (Index i = 0; i < psi.rows(); ++i) {
          CHECK(trace_with(*w, in_white_noise(psi.row(i).transpose(), 1)) <= values(i));
        }
      }
    }
  }
  CHECK(witnesses > 60);
}

TEST_CASE("a converged result's witness touches") {
  Random random(42);
  const Matrix pair =
      0.7 * in_white_noise(cat_state(4), 1) + 0.3 * random_density_matrix(4, 4, random);
  const Matrix two_by_three = random_density_matrix(6, 3, random);
  const auto [posed, rho] = GENERATE_REF(table<Posed, Matrix>({
      {{"negativity", {3, 3}}, isotropic_state(3, 0.7)},
      {{"concurrence", {3, 3}}, isotropic_state(3, 0.7)},
      {{"entropy", {3, 3}}, isotropic_state(3, 0.95)},
      {{"concurrence", {2, 2}}, pair},
      {{"negativity", {2, 2}}, pair},
      {{"renyi", {2, 2}, {{"alpha", "0.9"}}}, pair},
      {{"sqrt-tangle", {2, 2, 2}}, in_white_noise(ghz_state(3), 0.8)},
      {{"gme-concurrence", {2, 2, 2}}, in_white_noise(ghz_state(3), 0.8)},
      {{"tangle", {2, 2, 2}}, ghz_w_state(0.7)},
      {{"concurrence", {2, 3}}, two_by_three},
      {{"negativity", {2, 3}}, two_by_three},
  }));
  const Result result = solve(rho, posed.source(), builtin_optimizer(), {.threads = 1});
  CAPTURE(posed.label());
  REQUIRE(result.outcome() == Status::converged);
  CHECK(trace_with(result.witness(), rho) == Approx(result.value).margin(2e-8));
}

TEST_CASE("the witness of an isotropic state's negativity is its slope") {
  const Result result =
      solve(isotropic_state(3, 0.7), Posed{"negativity", {3, 3}}.source(), builtin_optimizer());
  CHECK(trace_with(result.witness(), isotropic_state(3, 0.9)) ==
        Approx((3 * 0.9 - 1) / 2).margin(1e-10));
}

TEST_CASE("a closed interval is proved by the cheap bound, and no slow prover runs") {
  const MeasureSource measure = Posed{"negativity", {3, 3}}.source();
  SolveOptions options{.provers = builtins().provers()};
  options.whole_space = GENERATE(false, true);
  bool searched = false;
  options.on_progress = [&](const Progress& progress) {
    searched = searched || !progress.prover.empty();
    return true;
  };
  const Result result = solve(isotropic_state(3, 0.7), measure, builtin_optimizer(), options);
  CHECK_FALSE(searched);
  CHECK(result.warnings.empty());
  const Proof proof = result.certified.value_or(Proof());
  REQUIRE(proof.prover == "cheap-bound");
  CHECK(checked_bound(proof, measure, builtins().prover(proof.prover).prover()) ==
        Approx(0.55).margin(1e-10));
}

}  // namespace
}  // namespace qroof::test
