// A solve on one member for each orbit against the plain one.
#include "engine/analysis/symmetry/symmetry.hpp"

#include <catch2/catch.hpp>

#include "engine/states/closed_forms.hpp"
#include "engine/states/families.hpp"
#include "engine/states/subsystems.hpp"
#include "tests/support/numerics.hpp"

using namespace qroof;
using namespace qroof::test;

namespace {

Matrix conjugated(const Matrix& g, const Matrix& rho) {
  return plain_product(plain_product(g, rho), g.adjoint());
}

/// The mean over the powers of g, whose order is `period`.
Matrix mean_over_powers(Matrix rho, const Matrix& g, int period) {
  Matrix mean = Matrix::Zero(rho.rows(), rho.cols());
  for (int power = 0; power < period; ++power, rho = conjugated(g, rho)) mean += rho / period;
  return mean;
}

Matrix clock_matrix(Index n, int period) {
  Matrix z = Matrix::Zero(n, n);
  for (Index x = 0; x < n; ++x)
    z(x, x) = std::polar(1.0, 2 * std::acos(-1.0) * static_cast<double>(x) / period);
  return z;
}

Matrix shift_matrix(Index n) {
  Matrix x = Matrix::Zero(n, n);
  for (Index i = 0; i < n; ++i) x((i + 1) % n, i) = 1;
  return x;
}

Result solve_symmetric(const Matrix& rho, const MeasureSource& measure,
                       const char* optimizer = "lbfgs") {
  return solve(rho, measure, builtin_optimizer(optimizer), {.reduce = use_symmetry()});
}

Matrix members_as_columns(const Result& result) {
  return result.psi.transpose() * result.p.cwiseSqrt().asDiagonal();
}

void check_against_plain(const Matrix& rho, const MeasureSource& measure,
                         const std::string& words) {
  const Result plain = solve(rho, measure, builtin_optimizer());
  const Result reduced = solve_symmetric(rho, measure);
  CHECK_THAT(reduced.symmetry, Catch::Contains(words));
  CHECK(reduced.status == "converged");
  CHECK(reduced.value == Approx(plain.value).epsilon(0).margin(1e-8));
  CHECK(distance(average_over(reduced.group, measure, members_as_columns(reduced)), rho) < 1e-11);
  CHECK(plain_product(reduced.witness(), rho).trace().real() ==
        Approx(plain.value).epsilon(0).margin(1e-5));
}

}  // namespace

TEST_CASE("symmetric and plain solves agree on random symmetric states") {
  const int seed = GENERATE(range(0, 4));
  INFO("seed " << seed);
  Random random(20, seed);
  const Dims qutrits{3, 3};
  const Dims qubits{2, 2, 2};
  const MeasureSource bipartite = builtin_measure(seed == 0 ? "concurrence" : "entropy", qutrits);

  const Matrix turn = clock_matrix(3, 5);
  const Matrix conserving =
      mean_over_powers(random_density_matrix(9, 2, random), kronecker(turn, turn), 5);
  check_against_plain(turned_locally(conserving, qutrits, random), bipartite, "continuous");

  const Matrix weyl =
      kronecker(plain_product(shift_matrix(3), clock_matrix(3, 3)), shift_matrix(3));
  check_against_plain(mean_over_powers(random_density_matrix(9, 2, random), weyl, 3), bipartite,
                      "Weyl strings");

  const Matrix once = random_density_matrix(8, 1, random);
  const Matrix twice = permute_subsystems(once, qubits, {1, 2, 0});
  const Matrix ring = (once + twice + permute_subsystems(twice, qubits, {1, 2, 0})) / 3;
  check_against_plain(ring, builtin_measure(seed == 0 ? "tangle" : "meyer-wallach", qubits),
                      "permutations");
}

TEST_CASE("every optimizer works on orbits") {
  const char* optimizer = GENERATE("lbfgs", "cg", "bfgs");
  const Result result =
      solve_symmetric(isotropic_state(2, 0.8), builtin_measure("entropy", {2, 2}), optimizer);
  CHECK(result.value == Approx(eof_isotropic(2, 0.8)).epsilon(0).margin(1e-8));
}

TEST_CASE("a large symmetric state needs few members") {
  Random random(21);
  const Result result = solve_symmetric(turned_locally(isotropic_state(6, 0.9), {6, 6}, random),
                                        builtin_measure("entropy", {6, 6}));
  CHECK(result.value == Approx(eof_isotropic(6, 0.9)).epsilon(0).margin(1e-9));
  CHECK(result.cardinality <= 8);
}

TEST_CASE("a symmetry is used only if it holds exactly, and the measure has it too") {
  Random random(22);
  const Matrix nearly =
      (1 - 1e-8) * werner_state(2, -0.5) + 1e-8 * random_density_matrix(4, 4, random);
  const Result plain = solve_symmetric(nearly, builtin_measure("entropy", {2, 2}));
  CHECK(plain.symmetry.empty());
  CHECK_THAT(plain.warnings.at(0), Catch::Contains("no symmetry is used"));

  // Exchanging the first two qubits keeps this state, but not the cut after the first.
  const Dims qubits{2, 2, 2};
  const Matrix once = random_density_matrix(8, 1, random);
  const Matrix rho = (once + permute_subsystems(once, qubits, {1, 0, 2})) / 2;
  CHECK(solve_symmetric(rho, builtin_measure("entropy", qubits)).symmetry.empty());
  CHECK(solve_symmetric(rho, Registry().measure("entropy").measure(qubits, {{"cut", "2"}}))
            .symmetry.find("permutations") != std::string::npos);

  // Coherence has a basis, so of the rotations that keep this state it allows the phases alone.
  check_against_plain(werner_state(2, -0.5), builtin_measure("coherence", {2, 2}), "continuous");
}

TEST_CASE("given generators are used, or refused with the cause") {
  const auto run = [](const Matrix& rho, const char* measure, const Generator& g) {
    return solve(rho, builtin_measure(measure, {2, 2}), builtin_optimizer(),
                 {.reduce = use_symmetry({g})});
  };
  const Matrix rho = bell_diagonal_state({0.7, 0.1, 0.15, 0.05});
  const Result result = run(rho, "entropy", pauli_generator("YY"));
  CHECK(result.symmetry == "the given generators");
  CHECK(result.value == Approx(eof_two_qubits(rho)).epsilon(0).margin(1e-8));

  using Catch::Contains;
  CHECK_THROWS_WITH(run(rho, "entropy", pauli_generator("XI")), Contains("changes the state"));
  CHECK_THROWS_WITH(run(rho, "entropy", pauli_generator("XXX")),
                    Contains("3 factors for 2 subsystems"));
  CHECK_THROWS_WITH(run(rho, "entropy", {.order = {0, 0}}), Contains("each of the subsystems"));
  CHECK_THROWS_WITH(run(rho, "entropy", {.factors = {Matrix::Ones(2, 2), Matrix::Ones(2, 2)}}),
                    Contains("no 2 × 2 unitary"));
  CHECK_THROWS_WITH(pauli_generator("XQ"), Contains("I, X, Y and Z"));
  Random random(23);
  const Matrix u = random_stiefel(2, 2, random);
  CHECK_THROWS_WITH(run(werner_state(2, -0.5), "coherence", {.factors = {u, u}}),
                    Contains("declares itself invariant"));
}

TEST_CASE("a prover works on a solve with a symmetry") {
  const Result result =
      solve(werner_state(2, -0.5), builtin_measure("entropy", {2, 2}), builtin_optimizer(),
            {.provers = Registry().provers(), .reduce = use_symmetry()});
  REQUIRE(result.certified);
  CHECK(result.certified->bound() == Approx(result.value).epsilon(0).margin(1e-7));
}
