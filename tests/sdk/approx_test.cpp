#include <catch2/catch.hpp>
#include <limits>

TEST_CASE("Approx accepts what a test says, and no more") {
  CHECK(0.1 + 0.2 == Approx(0.3));
  CHECK(1 + 1e-14 != Approx(1));
  CHECK(1 + 5e-13 == Approx(1).margin(1e-12));
  CHECK(1 + 2e-12 != Approx(1).margin(1e-12));
  CHECK(1e6 + 1e-9 != Approx(1e6).margin(1e-12));
  CHECK(100.05 == Approx(100).epsilon(1e-3));
  CHECK(100.2 != Approx(100).epsilon(1e-3));
  CHECK(std::numeric_limits<double>::quiet_NaN() != Approx(1).margin(1));
  CHECK(1 != Approx(std::numeric_limits<double>::infinity()));
}
