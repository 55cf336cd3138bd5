// The two searches behind `find`, on functions whose answers are known.
#include <algorithm>
#include <array>
#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "engine/pipeline/find/crossings.hpp"
#include "engine/pipeline/find/minimum.hpp"

namespace qroof::pipeline {
namespace {

using Position = std::vector<double>;

/// The same for the same place, as the error of a solve is.
double jitter(double x, double size) { return size * std::sin(1e9 * x); }

double uniform(std::mt19937_64& random, double low, double high) {
  return std::lerp(low, high, static_cast<double>(random() >> 11) * 0x1p-53);
}

Crossings crossings_of(const std::function<double(double)>& f, bool is_signed = false) {
  return find_crossings(f, {17, 2e-8, 1e-11, is_signed});
}

TEST_CASE("a function that vanishes like a power is followed to its zero") {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const double zero = uniform(random, 0.03, 0.97);
    const double bend = uniform(random, -2, 2);
    const double power = std::array{0.5, 1.0, 1.5, 2.0}.at(trial % 4);
    const double side = trial % 8 < 4 ? 1 : -1;
    int evaluations = 0;
    const Crossings seen = crossings_of([&](double x) {
      ++evaluations;
      const double d = std::max(0.0, side * (zero - x));
      return std::pow(d, power) * std::exp(bend * d) + std::abs(jitter(x, 1e-14));
    });
    INFO("zero " << zero << ", power " << power << ", side " << side);
    REQUIRE(seen.found.size() == 1);
    CHECK(std::abs(seen.found[0].at - zero) < 1e-7);
    CHECK(seen.found[0].before == (side > 0 ? 1 : 0));
    CHECK(evaluations < 60);
  }
}

TEST_CASE("a higher power is placed as well as its error says") {
  for (const double power : {3, 4}) {
    const Crossings seen =
        crossings_of([&](double x) { return std::pow(std::max(0.0, 0.61 - x), power) * (1 + x); });
    REQUIRE(seen.found.size() == 1);
    CHECK(std::abs(seen.found[0].at - 0.61) < seen.found[0].error);
    CHECK(seen.found[0].error < 3e-4);
  }
}

TEST_CASE("a jump, a change of sign and a touch are crossings, and a decay is none") {
  const Crossings jump = crossings_of([](double x) { return x < 0.4321 ? 1 - x : 0; });
  CHECK(jump.found.at(0).at == Approx(0.4321).margin(1e-7));

  const Crossings waves = crossings_of([](double x) { return std::cos(10 * x); }, true);
  REQUIRE(waves.found.size() == 3);
  CHECK(waves.found[1].at == Approx(0.15 * std::numbers::pi).margin(1e-8));
  CHECK((waves.found[1].before == -1 && waves.found[1].after == 1));

  for (const double place : {0.5, 0.4321}) {
    const Crossings touch = crossings_of([&](double x) { return std::pow(x - place, 2); });
    REQUIRE(touch.found.size() == 1);
    CHECK(touch.found[0].at == Approx(place).margin(1e-7));
    CHECK(touch.found[0].before == touch.found[0].after);
  }

  CHECK(crossings_of([](double x) { return x * x; }).found.at(0).at == 0);
  CHECK(crossings_of([](double x) { return x * (0.7 - x); }).found.size() == 1);

  const Crossings narrow = crossings_of([](double x) { return std::abs(x - 0.53) - 0.001; });
  REQUIRE(narrow.found.size() == 2);
  CHECK(narrow.found[0].at == Approx(0.529).margin(1e-7));

  for (const double rate : {30, 100, 3000}) {
    const Crossings decay = crossings_of([&](double x) { return std::exp(-rate * x); });
    CHECK(decay.found.empty());
    CHECK(decay.fades.size() == 1);
    CHECK(crossings_of([&](double x) { return std::exp(-rate / 300 / x); }).found.empty());
  }
}

TEST_CASE("a smooth minimum is placed far better than the root of the noise") {
  std::mt19937_64 random(2);
  for (std::size_t trial = 0; trial < 90; ++trial) {
    const std::size_t n = 1 + trial % 3;
    Position best(n);
    for (double& x : best) x = uniform(random, 0.02, 0.98);
    const Minimum found = find_minimum(
        [&](const Position& x) {
          double y = 0;
          double sum = 0;
          for (std::size_t d = 0; d < n; ++d) {
            y += std::exp(2 * (x[d] - best[d])) - 2 * (x[d] - best[d]) + jitter(x[d], 1e-10);
            sum += x[d] - best[d];
          }
          return y + 3 * sum * sum;
        },
        {n, 16 * n + 1, 1e-7, 1e-8});
    REQUIRE(found.error);
    for (std::size_t d = 0; d < n; ++d) CHECK(std::abs(found.at[d] - best[d]) < 2e-7);
  }
}

TEST_CASE("a minimum may lie on a kink or a face, be one of several, or be flat") {
  const auto minimum = [](std::size_t n, const std::function<double(const Position&)>& f) {
    return find_minimum(f, {n, 16 * n + 1, 1e-7, 1e-8});
  };
  const Minimum kink = minimum(1, [](auto x) { return std::max(0.3 - x[0], 3 * (x[0] - 0.3)); });
  CHECK(kink.at[0] == Approx(0.3).margin(1e-7));
  const Minimum corner = minimum(
      2, [](auto x) { return std::abs(x[0] + x[1] - 0.9) + 0.2 * std::abs(x[0] - 2 * x[1]); });
  CHECK(corner.at[0] == Approx(0.6).margin(1e-6));
  CHECK(corner.at[1] == Approx(0.3).margin(1e-6));

  const Minimum face = minimum(2, [](auto x) { return x[0] + std::pow(x[1] - x[0] - 0.4, 2); });
  CHECK(face.at[0] == 0);
  CHECK(face.at[1] == Approx(0.4).margin(1e-7));
  CHECK(minimum(1, [](auto x) { return -x[0]; }).at[0] == 1);
  CHECK(minimum(1, [](auto x) { return std::pow(x[0] - 3e-5, 2); }).at[0] ==
        Approx(3e-5).margin(1e-7));

  const Minimum several = minimum(1, [](auto x) { return std::cos(15 * x[0]) * (1 + x[0]); });
  CHECK(several.minima_seen == 3);
  CHECK(several.at[0] == Approx(0.63).margin(0.01));

  CHECK(!minimum(1, [](auto) { return 0.5; }).error);
  CHECK(!minimum(1, [](auto x) { return std::max(0.0, 0.4 - x[0]); }).error);
  CHECK(!minimum(2, [](auto x) { return std::pow(x[0] - x[1], 2); }).error);
}

}  // namespace
}  // namespace qroof::pipeline
