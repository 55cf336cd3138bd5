// Seeds, threads, limits and refusals.
#include <catch2/catch.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/states/families.hpp"
#include "tests/support/numerics.hpp"

using namespace qroof;
using namespace qroof::test;

namespace {

Result solve_horodecki(const SolveOptions& options) {
  return solve(horodecki_state(0.3), builtin_measure("entropy", {3, 3}), builtin_optimizer(),
               options);
}

}  // namespace

TEST_CASE("the result does not depend on the number of threads") {
  const auto same = [](const auto& run) {
    const Result one = run(1);
    const Result three = run(3);
    CHECK(one.value == three.value);
    CHECK(one.gap == three.gap);
    CHECK(one.evaluations == three.evaluations);
    CHECK(distance(one.psi, three.psi) == 0);
  };
  same([](Index threads) { return solve_horodecki({.threads = threads}); });
  same([](Index threads) {
    return solve_horodecki({.threads = threads, .restarts = 5, .refine = false});
  });
  // Large enough for the products and the members to be shared out.
  same([](Index threads) {
    return solve(isotropic_state(8, 0.4), builtin_measure("entropy", {8, 8}),
                 builtin_optimizer("lbfgs", {{"max_iterations", "4"}}),
                 {.threads = threads, .refine = false});
  });
}

TEST_CASE("more restarts never give a worse value") {
  const Result one = solve_horodecki({.cardinality = 8, .refine = false});
  const Result many = solve_horodecki({.restarts = 8, .cardinality = 8, .refine = false});
  CHECK(many.value <= one.value);
  CHECK(many.iterations > one.iterations);
}

TEST_CASE("an early stop returns a true decomposition, and says why it stopped") {
  const Result timed = solve_horodecki({.time_limit = 1e-9});
  const Result cancelled = solve_horodecki({.on_progress = [](const Progress&) { return false; }});
  CHECK(timed.status == "time_limit");
  CHECK(cancelled.status == "interrupted");
  for (const Result& result : {timed, cancelled}) {
    CHECK_FALSE(result.gap);
    CHECK(result.warnings.size() == 1);
    const Matrix weighted = result.p.asDiagonal() * result.psi;
    CHECK(distance(plain_product(weighted.transpose(), result.psi.conjugate()),
                   horodecki_state(0.3)) < 1e-13);
  }
}

TEST_CASE("a looser accuracy costs less and still holds") {
  const Result tight = solve_horodecki({});
  const Result loose = solve_horodecki({.accuracy = 1e-3});
  CHECK(loose.status == "converged");
  CHECK(loose.evaluations < tight.evaluations);
  CHECK(loose.value == Approx(tight.value).margin(1e-3));
}

TEST_CASE("a pure state needs no search") {
  const Result result =
      solve(w_state(3), builtin_measure("meyer-wallach", {2, 2, 2}), builtin_optimizer());
  CHECK(result.status == "pure");
  CHECK(result.iterations == 0);
  CHECK(result.value == Approx(8.0 / 9).epsilon(1e-14));
  CHECK(result.lower_bound.value() == Approx(result.value - 1e-13).margin(1e-13));
  CHECK(result.gap == 0.0);
}

TEST_CASE("options that cannot work are refused before any work") {
  using Catch::Contains;
  CHECK_THROWS_WITH(solve_horodecki({.cardinality = 6}), Contains("below the state's rank 7"));
  CHECK_THROWS_WITH(solve_horodecki({.restarts = 0}), Contains("'restarts'"));
  CHECK_THROWS_WITH(solve_horodecki({.accuracy = NAN}), Contains("'accuracy'"));
  CHECK_THROWS_WITH(solve_horodecki({.start = Matrix::Identity(9, 9)}), Contains("7 eigenvalues"));
  CHECK_THROWS_WITH(solve_horodecki({.start = Matrix::Ones(9, 7)}), Contains("not orthonormal"));
  CHECK_THROWS_WITH(solve_horodecki({.cardinality = 1'000'000, .refine = false}),
                    Contains("GB of memory"));
  CHECK_THROWS_AS(
      solve(horodecki_state(0.3), builtin_measure("entropy", {2, 2}), builtin_optimizer()),
      InputError);
}
