// The solver with its defaults against exact values, and against itself.
#include <catch2/catch.hpp>

#include "engine/states/closed_forms.hpp"
#include "engine/states/families.hpp"
#include "tests/support/numerics.hpp"

using namespace qroof;
using namespace qroof::test;

namespace {

Result roof_of(const Matrix& rho, const std::string& measure, const Dims& dims,
               const SolveOptions& options = {}) {
  static const OptimizerSource optimizer = builtin_optimizer();
  return solve(rho, builtin_measure(measure, dims), optimizer, options);
}

void require_roof(const Result& result, double exact, double tolerance) {
  REQUIRE(result.value == Approx(exact).epsilon(0).margin(tolerance));
  REQUIRE((result.status == "converged" || result.status == "pure"));
  REQUIRE(result.lower_bound.value() <= exact + 1e-12);
  REQUIRE(result.upper_bound.value() >= exact - 1e-12);
}

}  // namespace

TEST_CASE("200 random two-qubit states of every rank meet Wootters' formula") {
  Random random(1);
  for (Index i = 0; i < 200; ++i) {
    INFO("state " << i);
    const Matrix rho = random_density_matrix(4, 1 + i % 4, random);
    require_roof(roof_of(rho, "entropy", {2, 2}), eof_two_qubits(rho), 1e-8);
    if (i % 9 != 0) continue;
    require_roof(roof_of(rho, "concurrence", {2, 2}), concurrence_two_qubits(rho), 1e-8);
    require_roof(roof_of(rho, "concurrence", {2, 2}, {.concave = true}),
                 concurrence_of_assistance(rho), 1e-8);
  }
}

TEST_CASE("a spectrum that falls over ten decades is no obstacle") {
  Random random(2);
  Spectrum steep;
  steep.values = Eigen::Vector4d(1, 1e-3, 1e-7, 1e-10) / (1 + 1e-3 + 1e-7 + 1e-10);
  for (int i = 0; i < 5; ++i) {
    steep.vectors = random_stiefel(4, 4, random);
    const Matrix rho = steep.density_matrix();
    require_roof(roof_of(rho, "entropy", {2, 2}), eof_two_qubits(rho), 1e-10);
  }
}

TEST_CASE("the tangle of the GHZ/W mixture is right along the whole curve") {
  for (int percent = 0; percent <= 100; ++percent) {
    const double p = percent / 100.0;
    INFO("p = " << p);
    require_roof(roof_of(ghz_w_state(p), "tangle", {2, 2, 2}), tangle_ghz_w(p), 1e-9);
  }
}

TEST_CASE("local unitaries and seeds leave the roof as it is") {
  const std::string measure = GENERATE("entropy", "meyer-wallach", "tangle");
  INFO(measure);
  Random random(3);
  const Dims dims{2, 2, 2};
  const Matrix ghz = ghz_state(3);
  const Matrix rho =
      0.7 * plain_product(ghz, ghz.adjoint()) + 0.3 * random_density_matrix(8, 3, random);
  const Result first = roof_of(rho, measure, dims);
  REQUIRE(first.value > 0.01);
  for (std::uint64_t seed = 2; seed <= 3; ++seed) {
    const Result again = roof_of(turned_locally(rho, dims, random), measure, dims, {.seed = seed});
    CHECK(again.value == Approx(first.value).epsilon(0).margin(1e-9));
  }
}

TEST_CASE("refinement finds the cardinality, and a cap shows as an open gap") {
  const Matrix rho = isotropic_state(3, 0.95);
  const double exact = eof_isotropic(3, 0.95);
  Random random(4);
  const Matrix too_few = random_stiefel(9, 9, random);
  CHECK(roof_of(rho, "entropy", {3, 3}, {.refine = false, .start = too_few}).value > exact + 1e-5);
  const Result grown = roof_of(rho, "entropy", {3, 3}, {.start = too_few});
  require_roof(grown, exact, 1e-10);
  CHECK(grown.cardinality > 9);

  const Result capped = roof_of(rho, "entropy", {3, 3}, {.cardinality = 9});
  CHECK(capped.cardinality == 9);
  CHECK(capped.status == "cardinality_cap");
  CHECK(capped.gap.value() >= capped.value - exact - 1e-12);
  CHECK_THAT(capped.warnings.at(0), Catch::Contains("gap is still open"));
}

TEST_CASE("a violator at a kink is found although its basin is small") {
  // Starts that are drawn evenly often miss it, and leave the value 3e-5 too high.
  Random random(2026, 133);
  random.below(9);
  random.below(2);
  const Matrix rho = random_density_matrix(9, 5, random);
  const double first = roof_of(rho, "concurrence", {3, 3}).value;
  for (std::uint64_t seed = 2; seed <= 4; ++seed) {
    CHECK(roof_of(rho, "concurrence", {3, 3}, {.seed = seed}).value ==
          Approx(first).epsilon(0).margin(1e-9));
  }
}

TEST_CASE("the witness meets the value on the state, and bounds the measure on its range") {
  const bool concave = GENERATE(false, true);
  const double sign = concave ? -1 : 1;
  Random random(5);
  const Matrix rho = random_density_matrix(6, 4, random);
  const Result result = roof_of(rho, "entropy", {2, 3}, {.concave = concave});
  const Matrix w = result.witness();
  CHECK(distance(w, w.adjoint()) < 1e-12);
  CHECK(plain_product(w, rho).trace().real() == Approx(result.value).epsilon(0).margin(1e-8));
  for (int i = 0; i < 200; ++i) {
    const Matrix psi = plain_product(result.spectrum.vectors, random_state(4, random));
    const double expectation = plain_product(psi.adjoint(), plain_product(w, psi))(0).real();
    REQUIRE(sign * expectation <= sign * roof_of(psi, "entropy", {2, 3}).value + 1e-9);
  }
}

TEST_CASE("a Werner state of rank 36 gains the members that it needs, and closes its gap") {
  // Its entanglement of formation is that of two qubits with the same overlap with the swap.
  require_roof(roof_of(werner_state(6, -0.5), "entropy", {6, 6}),
               eof_two_qubits(werner_state(2, -0.5)), 1e-10);
}

TEST_CASE("a measured-like state of rank 20 has one roof for every seed and number of threads") {
  Random random(8);
  const Matrix rho =
      0.8 * random_density_matrix(20, 1, random) + 0.2 * random_density_matrix(20, 20, random);
  const Result alone = roof_of(rho, "entropy", {4, 5}, {.threads = 1});
  REQUIRE(alone.status == "converged");
  CHECK(roof_of(rho, "entropy", {4, 5}, {.threads = 2}).value == alone.value);
  const Result other = roof_of(rho, "entropy", {4, 5}, {.seed = 2});
  CHECK(other.status == "converged");
  CHECK(other.value == Approx(alone.value).epsilon(0).margin(1e-8));
}
