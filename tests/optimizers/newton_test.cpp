// The linear algebra behind the Newton steps of lbfgs, against plain loops.
#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <vector>

#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/random.hpp"
#include "plugins/optimizers/lbfgs/dense_cholesky.hpp"
#include "plugins/optimizers/lbfgs/lane_inverse.hpp"

using namespace qroof;

namespace {

/// Symmetric, and positive if `diagonal` is well above √n.
RealMatrix random_symmetric(Index n, double diagonal, Random& random) {
  RealMatrix a(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i) a(i, j) = a(j, i) = random.uniform() - 0.5;
    a(j, j) += diagonal;
  }
  return a;
}

bool load_and_factor(lbfgs::DenseCholesky& system, const RealMatrix& a) {
  system.reset(a.rows());
  for (Index j = 0; j < a.rows(); ++j) {
    for (Index i = j; i < a.rows(); ++i) system.entry(i, j) = a(i, j);
  }
  return system.factor();
}

RealVector solution_for_ones(lbfgs::DenseCholesky& system, Index n) {
  RealVector x = RealVector::Ones(n);
  system.solve(x.data());
  return x;
}

double largest_residual(const RealMatrix& a, const RealVector& x) {
  double largest = 0;
  for (Index i = 0; i < a.rows(); ++i) largest = std::max(largest, std::abs(a.col(i).dot(x) - 1));
  return largest;
}

}  // namespace

TEST_CASE("the dense Cholesky solver solves at sizes around its panels and bands") {
  Random random(1);
  lbfgs::DenseCholesky system;
  for (const Index n : {150, 1, 23, 24, 25, 144, 300}) {
    INFO("size " << n);
    const RealMatrix a = random_symmetric(n, 20, random);
    REQUIRE(load_and_factor(system, a));
    CHECK(largest_residual(a, solution_for_ones(system, n)) < 1e-13);
    system.round_factor();
    CHECK(largest_residual(a, solution_for_ones(system, n)) < 1e-5);
  }
}

TEST_CASE("the dense Cholesky solver gives the same bits on any number of threads") {
  Random random(2);
  const RealMatrix a = random_symmetric(490, 30, random);
  const auto solution = [&](Index threads) {
    const Team team(threads);
    lbfgs::DenseCholesky system;
    REQUIRE(load_and_factor(system, a));
    return solution_for_ones(system, a.rows());
  };
  const RealVector alone = solution(1);
  CHECK(largest_residual(a, alone) < 1e-13);
  CHECK(solution(3) == alone);
}

TEST_CASE("the dense Cholesky solver refuses a matrix that is not positive") {
  Random random(3);
  RealMatrix a = random_symmetric(160, 20, random);
  a(155, 155) = -1;
  lbfgs::DenseCholesky system;
  CHECK_FALSE(load_and_factor(system, a));
}

TEST_CASE("each lane is inverted with a shift of its own, which makes it positive") {
  constexpr Index r = 5;
  constexpr Index n = 2 * r;
  constexpr double damping = 0.01;
  using Inverse = lbfgs::LaneInverse<2>;
  Random random(4);
  const RealMatrix given[] = {random_symmetric(n, 4, random), random_symmetric(n, 0, random)};
  std::vector<Lanes<2>> h(n * n);
  for (Index i = 0; i < n * n; ++i) h[i] = Lanes<2>::generate([&](int l) { return given[l](i); });
  std::vector<ComplexLanes<2>> root(Inverse::triangle(r));
  std::vector<ComplexLanes<2>> work(n);
  Inverse inverse(r, root.data());
  REQUIRE(inverse.find_root(h.data(), damping, work.data()));
  inverse.expand(h.data());
  const std::vector<Lanes<2>> ones(n, Lanes<2>::all(1));
  std::vector<Lanes<2>> applied(n);
  Inverse::apply(r, reinterpret_cast<const double*>(root.data()), ones.data(), applied.data());

  for (const int lane : {0, 1}) {
    RealVector x(n);
    for (Index i = 0; i < n; ++i) {
      x(i) = applied[i][lane];
      double row_sum = 0;
      for (Index j = 0; j < n; ++j) row_sum += h[i * n + j][lane];
      CHECK(row_sum == Approx(x(i)).margin(1e-12));
    }
    const double shift = (1 - given[lane].col(0).dot(x)) / x(0);
    CHECK((lane == 0 ? std::abs(shift - damping) < 1e-9 : shift > 10 * damping));
    CHECK(largest_residual(given[lane] + shift * RealMatrix::Identity(n, n), x) < 1e-10);
  }
}
