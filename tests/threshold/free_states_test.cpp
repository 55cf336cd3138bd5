#include <catch2/catch.hpp>
#include <qroof/free_overlap.hpp>

#include "engine/analysis/threshold/free_kets.hpp"
#include "engine/analysis/threshold/free_mixture.hpp"
#include "engine/analysis/threshold/vanishing.hpp"
#include "engine/analysis/threshold/witness_search.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/states/families.hpp"
#include "engine/states/subsystems.hpp"
#include "tests/support/numerics.hpp"

namespace qroof::test {
namespace {

std::vector<FreeStates> kinds_of_free_states() {
  return {FreeStates::across({2, 3}, {1}), FreeStates::across({2, 2, 2}, {0, 2}),
          FreeStates::across({3, 4}, {0}, 2), FreeStates::up_to_depth({2, 3, 2}, 1),
          FreeStates::up_to_depth({2, 2, 2}, 2)};
}

double expectation_in(const Vector& ket, const Matrix& w) {
  return ket.dot(plain_product(w, ket).col(0)).real();
}

TEST_CASE("only the coarsest partitions of a depth are listed") {
  const auto count = [](Index parties, Index depth) {
    return FreeStates::up_to_depth(Dims(parties, 2), depth).partitions.size();
  };
  CHECK(count(30, 1) == 1);
  CHECK(count(4, 2) == 3);
  CHECK(count(5, 2) == 15);
  CHECK(count(6, 3) == 10 + 15);
  CHECK(count(8, 7) == 127);
  CHECK(FreeStates::up_to_depth({2, 2, 2}, 3).holds_every_ket());
  CHECK(FreeStates::across({2, 5}, {0}, 2).holds_every_ket());
  CHECK_FALSE(FreeStates::across({3, 5}, {0}, 2).holds_every_ket());
  CHECK_THROWS_WITH(count(30, 4), Catch::Contains("too many partitions"));
}

TEST_CASE("a declared cut is read back, whichever side is smaller") {
  const Dims dims{3, 2, 4};
  const Fact fact = facts::zero_on_products(Cut(dims, {0, 2}).smaller_side_first());
  CHECK(facts::read_free_states({fact}, dims).value_or(FreeStates()).partitions ==
        std::vector<Partition>{{{0, 2}, {1}}});
  CHECK_THROWS_WITH(facts::read_free_states({fact}, {4, 6}), Catch::Contains("no cut"));
}

TEST_CASE("the expansion about a free ket is right to second order") {
  Random random(1);
  for (const FreeStates& free : kinds_of_free_states()) {
    const threshold::FreeKets kets(free);
    const Index d = total_dimension(free.dims);
    const Matrix w = random_density_matrix(d, d, random);
    const threshold::FreeKet x = kets.random(0, random);
    const threshold::FreeKets::Expansion e = kets.expand(x, w);
    constexpr double length = 1e-4;
    const Vector step = length * random_state(e.slope.size(), random);
    const Vector moved = kets.nearest(x.ket + plain_product(e.directions, step), 0).ket;
    const double model = 2 * step.dot(e.slope).real() + expectation_in(step, e.hermitian) +
                         step.conjugate().dot(plain_product(e.symmetric, step).col(0)).real();
    CHECK(std::abs(expectation_in(moved, w) - expectation_in(x.ket, w) - model) <
          10 * std::pow(length, 3));
  }
}

TEST_CASE("no free ket passes the largest overlap, and one reaches it on two blocks") {
  Random random(2);
  for (const FreeStates& free : kinds_of_free_states()) {
    const threshold::FreeKets kets(free);
    const Vector target = random_state(total_dimension(free.dims), random);
    double reached = 0;
    for (Index partition = 0; partition < kets.partitions(); ++partition)
      reached = std::max(reached, kets.nearest(target, partition).ket.squaredNorm());
    const double bound = largest_free_overlap(free, target);
    CHECK(reached <= bound);
    if (free.partitions[0].size() == 2) CHECK(bound - reached < 1e-12);
  }
}

TEST_CASE("no multipliers prove a planted mixture entangled, and no kets prove a GHZ state free") {
  Random random(3);
  const auto always = [](double, Index) { return true; };
  for (const FreeStates& free : kinds_of_free_states()) {
    const threshold::FreeKets kets(free);
    const Index d = total_dimension(free.dims);
    const Matrix planted = as_density_matrix(kets.random(0, random).ket);
    threshold::FreeWitness witness =
        threshold::search_witness(planted, free, {.estimate = 1, .effort = 0.005}, always);
    REQUIRE(witness.y.size() > 0);
    CHECK(threshold::visibility_from_above(planted, 0, free, witness) >= 1);
    witness.multipliers -= 0.01 * random.gaussian(witness.multipliers.size(), 1).real();
    CHECK(threshold::visibility_from_above(planted, 0, free, witness) >= 1);
    witness.level = 1000;
    CHECK_THROWS_AS(threshold::visibility_from_above(planted, 0, free, witness), InputError);
    CHECK(threshold::visibility_from_below(Matrix::Identity(d, d) / d, 0, free, {}) > 1);
  }
  const Matrix ghz = ghz_state(3);
  CHECK(threshold::visibility_from_below(as_density_matrix(ghz), 0,
                                         FreeStates::up_to_depth({2, 2, 2}, 1),
                                         {ghz.transpose(), {0}}) < 0.2);
}

TEST_CASE("the zero of a roof is found whatever power it vanishes with") {
  constexpr double zero = 0.3141;
  for (const double power : {1.0, 1.5, 2.0, 3.0}) {
    for (const double side : {1.0, -1.0}) {
      const auto roof_at = [&](double t) {
        const double x = std::max(0.0, side * (t - zero));
        return threshold::RoofSample{std::pow(x, power) * (1 + x),
                                     side * std::pow(x, power - 1) * (power + (power + 1) * x),
                                     3e-11};
      };
      INFO(power);
      CHECK(threshold::vanishing_point(roof_at, zero + 0.6 * side, zero - 0.3 * side).value_or(9) ==
            Approx(zero).margin(power < 3 ? 1e-6 : 1e-4));
      CHECK_FALSE(threshold::vanishing_point(roof_at, zero + 0.6 * side, zero + 0.1 * side));
    }
  }
}

}  // namespace
}  // namespace qroof::test
