#include <algorithm>
#include <catch2/catch.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/core/roof/convex_sum.hpp"
#include "engine/states/closed_forms.hpp"
#include "engine/states/families.hpp"
#include "tests/support/numerics.hpp"

using namespace qroof;
using namespace qroof::test;

namespace {

Matrix two_qubit_state() {
  Random random(5);
  return random_density_matrix(4, 3, random);
}

Result plain_descent(const std::string& optimizer, const Settings& settings,
                     SolveOptions options = {}) {
  options.refine = false;
  return solve(two_qubit_state(), builtin_measure("entropy", {2, 2}),
               builtin_optimizer(optimizer, settings), options);
}

}  // namespace

TEST_CASE("the paper's examples come out as plain descents with the paper's optimizers") {
  const Result isotropic = solve(isotropic_state(5, 0.3), builtin_measure("entropy", {5, 5}),
                                 builtin_optimizer("cg"), {.cardinality = 50, .refine = false});
  CHECK(isotropic.value == Approx(0.129322085692982).epsilon(0).margin(1e-11));
  CHECK(isotropic.iterations < 100);
  const Result tangle = solve(ghz_w_state(0.7), builtin_measure("tangle", {2, 2, 2}),
                              builtin_optimizer("bfgs"), {.cardinality = 6, .refine = false});
  CHECK(tangle.value == Approx(0.190667409058085).epsilon(0).margin(1e-11));
}

TEST_CASE("each optimizer descends from a given start and returns its path") {
  const std::string name = GENERATE("cg", "bfgs", "lbfgs");
  INFO(name);
  Random random(6);
  const Matrix start = random_stiefel(6, 3, random);
  const Result result =
      plain_descent(name, {}, {.start = start, .keep_history = true, .keep_points = true});
  CHECK(result.value == Approx(eof_two_qubits(two_qubit_state())).epsilon(0).margin(1e-10));
  CHECK_FALSE(result.gap);
  CHECK(result.cardinality == 6);
  REQUIRE(std::ssize(result.history) == result.iterations + 1);
  REQUIRE(result.points.size() == result.history.size());
  CHECK(distance(result.points.front(), start) < 1e-14);
  ConvexSum sum(result.spectrum, builtin_measure("entropy", {2, 2}));
  for (std::size_t i = 1; i < result.points.size(); ++i) {
    REQUIRE(result.history[i] <= result.history[i - 1] + 1e-13);
    REQUIRE(orthonormality_error(result.points[i]) < 1e-12);
    REQUIRE(sum.evaluate(result.points[i]) == Approx(result.history[i]).epsilon(1e-12));
  }
}

TEST_CASE("each optimizer honours each of the paper's stop criteria") {
  const std::string name = GENERATE("cg", "bfgs", "lbfgs");
  INFO(name);
  const Index full = plain_descent(name, {}).iterations;
  for (const char* criterion : {"value_tolerance", "gradient_tolerance", "step_tolerance"}) {
    const Result early = plain_descent(name, {{criterion, "0.01"}});
    CHECK(early.status == criterion);
    CHECK(early.iterations < full);
  }
  const Result cut = plain_descent(name, {{"max_iterations", "3"}});
  CHECK(cut.status == "max_iterations");
  CHECK(cut.iterations == 3);
  CHECK_THAT(cut.warnings.at(0), Catch::Contains("max_iterations = 3"));
}

TEST_CASE("cg and bfgs have the paper's defaults") {
  const StopCriteria stop = builtin_optimizer(GENERATE("cg", "bfgs")).stop;
  CHECK(stop.max_iterations == 1000);
  CHECK(stop.value_tolerance == 1e-12);
  CHECK(stop.gradient_tolerance == 1e-10);
  CHECK(stop.step_tolerance == 1e-10);
}

TEST_CASE("bfgs refuses a Hessian that would not fit, and names lbfgs") {
  const auto run = [] {
    solve(isotropic_state(10, 0.3), builtin_measure("entropy", {10, 10}),
          builtin_optimizer("bfgs"));
  };
  CHECK_THROWS_AS(run(), InputError);
  CHECK_THROWS_WITH(run(), Catch::Contains("lbfgs") && Catch::Contains("GB"));
}

TEST_CASE("bfgs does not stall at a singularity of the angles") {
  const Result result = solve(isotropic_state(3, 0.6), builtin_measure("entropy", {3, 3}),
                              builtin_optimizer("bfgs"), {.refine = false});
  CHECK(result.value == Approx(eof_isotropic(3, 0.6)).epsilon(0).margin(1e-10));
  CHECK(result.iterations < 300);
}

TEST_CASE("Newton steps shorten the slow tail of lbfgs") {
  // Rounding decides which minimum a single descent ends in, so each takes the best of several.
  const auto descend = [](const char* newton_rank) {
    return solve(horodecki_state(0.225), builtin_measure("entropy", {3, 3}),
                 builtin_optimizer("lbfgs", {{"newton_rank", newton_rank}}),
                 {.restarts = 8, .refine = false});
  };
  const Result with = descend("36");
  const Result without = descend("0");
  const Result roof =
      solve(horodecki_state(0.225), builtin_measure("entropy", {3, 3}), builtin_optimizer());
  CHECK(with.value == Approx(roof.value).margin(1e-10));
  CHECK(with.value <= without.value + 1e-10);
  CHECK(2 * with.iterations < without.iterations);
}
