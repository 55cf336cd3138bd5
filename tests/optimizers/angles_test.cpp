#include <catch2/catch.hpp>
#include <qroof/angles.hpp>

#include "tests/support/numerics.hpp"

using namespace qroof;
using namespace qroof::test;

TEST_CASE("angles and Stiefel matrices make a round trip") {
  Random random(1);
  for (Index k = 1; k <= 7; ++k) {
    for (Index r = 1; r <= k; ++r) {
      for (const Matrix& u : {random_stiefel(k, r, random), Matrix(Matrix::Identity(k, r))}) {
        const RealVector angles = stiefel_to_angles(u);
        REQUIRE(angles.size() == 2 * k * r - r * r);
        CHECK(distance(angles_to_stiefel(angles, k, r), u) < 1e-14);
      }
    }
  }
  CHECK_THROWS_AS(angles_to_stiefel(RealVector::Zero(3), 3, 2), std::invalid_argument);
}

TEST_CASE("the angles build the paper's product of Givens matrices") {
  constexpr Index k = 4;
  constexpr Index r = 2;
  constexpr Index count = 5;
  Random random(2);
  const RealVector x = 3 * random.gaussian(stiefel_dimension(k, r), 1).real();
  Matrix product = Matrix::Identity(k, k);
  for (Index i = 1, c = 0; i <= r; ++i) {
    for (Index j = 1; j <= k - i; ++j, ++c) {
      const Index s = k - j - 1;
      const Complex phase = std::polar(1.0, x(count + c));
      Matrix inverse = Matrix::Identity(k, k);
      inverse(s, s) = std::cos(x(c)) / phase;
      inverse(s, s + 1) = -std::sin(x(c)) / phase;
      inverse(s + 1, s) = std::sin(x(c)) * phase;
      inverse(s + 1, s + 1) = std::cos(x(c)) * phase;
      product = plain_product(product, inverse);
    }
  }
  Matrix phases = Matrix::Zero(k, r);
  for (Index i = 0; i < r; ++i) phases(i, i) = std::polar(1.0, x(2 * count + i));
  CHECK(distance(angles_to_stiefel(x, k, r), plain_product(product, phases)) < 1e-14);
}

TEST_CASE("derivatives in the angles match finite differences") {
  Random random(3);
  const Index r = GENERATE(1, 3, 5);
  const RealVector x = 3 * random.gaussian(stiefel_dimension(5, r), 1).real();
  const Matrix slope = random.gaussian(5, r);
  const RealVector gradient = angle_gradient(x, slope);
  const std::vector<Matrix> derivatives = angle_derivatives(x, 5, r);
  for (Index i = 0; i < x.size(); ++i) {
    const RealVector step = 1e-6 * RealVector::Unit(x.size(), i);
    const Matrix change =
        5e5 * (angles_to_stiefel(x + step, 5, r) - angles_to_stiefel(x - step, 5, r));
    CHECK(distance(derivatives[i], change) < 1e-8);
    CHECK(gradient(i) ==
          Approx(plain_product(slope.adjoint(), change).trace().real()).margin(1e-8));
  }
}

TEST_CASE("a Stiefel matrix is completed to a unitary") {
  Random random(4);
  for (const Matrix& u : {random_stiefel(7, 3, random), Matrix(Matrix::Identity(7, 3))}) {
    const Matrix full = complete_unitary(u);
    CHECK(orthonormality_error(full) < 1e-14);
    CHECK(distance(full.leftCols(3), u) < 1e-14);
  }
}
