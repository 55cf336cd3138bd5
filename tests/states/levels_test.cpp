// The sparse solver against the dense one and against known degeneracies, and long work that stops.
#include "engine/states/levels.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>
#include <qroof/host.hpp>
#include <utility>
#include <vector>

#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/states/ensemble.hpp"
#include "engine/states/evolution.hpp"

namespace qroof::states {
namespace {

/// Each string of one or two spin letters, at each place of a ring.
OperatorSum ring_of(const Dims& dims, const std::vector<std::pair<const char*, double>>& terms) {
  OperatorSum sum{.dims = dims};
  for (const auto& [letters, coefficient] : terms) {
    for (Index i = 0; i < std::ssize(dims); ++i) {
      sum.products.push_back(spin_product(dims, letters, {i, (i + 1) % std::ssize(dims)}));
      sum.products.back().coefficient *= coefficient;
    }
  }
  return sum;
}

TEST_CASE("sparse levels are the dense ones") {
  Random random(1);
  for (const Dims& dims : {Dims{2, 2, 2, 2, 2, 2, 2}, Dims{3, 2, 4, 3, 2}}) {
    for (const char* extra : {"x", "xy"}) {
      OperatorSum h = ring_of(dims, {{"xx", 1}, {"yy", 1}, {"zz", 1}, {"z", 1}, {extra, 1}});
      for (ProductTerm& term : h.products) term.coefficient *= random.gaussian().real();
      const Levels dense = all_levels(h.matrix());
      const Levels sparse = sparse_levels(h, 3, 16).value();
      CHECK((sparse.energies.head(3) - dense.energies.head(3)).norm() < 1e-12);
      CHECK((density_of_kets(sparse.kets.leftCols(3)) - density_of_kets(dense.kets.leftCols(3)))
                .norm() < 1e-9);
    }
  }
}

TEST_CASE("a degenerate level is found whole") {
  const Dims nine(9, 2);
  const auto states_in = [](const OperatorSum& h, Index count) {
    return sparse_levels(h, count, 32).value().whole_levels(count);
  };
  // A ferromagnet has total spin 9/2, and an odd ring has two doublets of opposite momenta.
  CHECK(states_in(ring_of(nine, {{"xx", -1}, {"yy", -1}, {"zz", -1}}), 1) == 10);
  CHECK(states_in(ring_of(nine, {{"xx", 1}, {"yy", 1}, {"zz", 1}}), 1) == 4);
  // The frustrated bond has nine places, and two directions.
  CHECK(states_in(ring_of(nine, {{"zz", 1}}), 1) == 18);
  CHECK(states_in(ring_of(nine, {{"y", 1}}), 2) == 10);
  // A field h splits the two ordered states by about h⁹.
  CHECK(states_in(ring_of(nine, {{"xx", -4}, {"z", 0.2}}), 1) == 1);
  CHECK(states_in(ring_of(nine, {{"xx", -4}, {"z", 0.02}}), 1) == 2);
}

TEST_CASE("the critical Ising ring has its known energy, on any number of threads") {
  const OperatorSum h = ring_of(Dims(15, 2), {{"xx", -4}, {"z", -2}});
  const Levels alone = lowest_levels(h, 1);
  CHECK(std::abs(alone.energies(0) + 2 / std::sin(std::numbers::pi / 30)) < 1e-12);
  const Team team(3);
  CHECK(lowest_levels(h, 1).kets == alone.kets);
}

TEST_CASE("levels and evolution can be stopped") {
  const OperatorSum h = ring_of(Dims(13, 2), {{"xx", 1}, {"z", 1}});
  const OperatorSum small = ring_of(Dims(6, 2), {{"-", 1}});
  int asked = 0;
  const Cancellation soon([&] { return ++asked > 100; });
  CHECK_THROWS_AS(lowest_levels(h, 100), Stopped);
  asked = 0;
  CHECK_THROWS_AS(evolve_kets(Matrix::Identity(1 << 13, 1), h, 1e6), Stopped);
  asked = 0;
  CHECK_THROWS_AS(evolve(Matrix::Identity(64, 1), {{.dims = small.dims}, {small}}, 1e6), Stopped);
}

TEST_CASE("kets have the spectrum of their density matrix, also where it spans many decades") {
  Random random(2);
  Matrix kets = random.gaussian(40, 6);
  for (Index j = 0; j < 6; ++j) kets.col(j) *= std::pow(0.06, j);
  kets.col(4) = kets.col(0);
  Matrix mixed;
  multiply(kets, random_stiefel(6, 6, random), mixed, 0, 1 / kets.norm());
  const Spectrum spectrum = spectrum_of_kets(mixed);
  CHECK(spectrum.rank() == 5);
  CHECK((spectrum.density_matrix() - density_of_kets(mixed)).norm() < 1e-14);
  CHECK((density_of_kets(spectrum.vectors.adjoint()) - Matrix::Identity(5, 5)).norm() < 1e-14);
}

}  // namespace
}  // namespace qroof::states
