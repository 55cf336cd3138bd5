#include "engine/analysis/threshold/threshold.hpp"

#include <catch2/catch.hpp>

#include "engine/analysis/threshold/classify.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/states/families.hpp"
#include "engine/states/steps.hpp"

namespace qroof::test {
namespace {

TEST_CASE("known thresholds lie in closed brackets") {
  struct Known {
    Matrix state;
    FreeStates free;
    double threshold;
  };
  for (const Known& known :
       std::vector<Known>{{ghz_state(2), FreeStates::across({2, 2}, {0}), 1.0 / 3},
                          {ghz_state(3), FreeStates::up_to_depth({2, 2, 2}, 1), 1.0 / 5},
                          {ghz_state(3), FreeStates::up_to_depth({2, 2, 2}, 2), 3.0 / 7},
                          {ghz_state(2, 3), FreeStates::across({3, 3}, {0}, 2), 5.0 / 8}}) {
    const Separability found =
        free_threshold(density_eig(known.state), known.free, {.threads = 1}, true);
    CHECK(found.threshold.value_or(0) == Approx(known.threshold).margin(1e-7));
    CHECK(found.threshold_lower.value_or(1) <= known.threshold);
    CHECK(found.threshold_upper.value_or(0) >= known.threshold);
    CHECK(found.threshold_upper.value_or(1) - found.threshold_lower.value_or(0) < 1.01e-6);
    CHECK(found.free == false);
  }
}

TEST_CASE("a threshold does not depend on the threads") {
  Random random(1);
  const Spectrum state = density_eig(random_density_matrix(6, 2, random));
  const FreeStates free = FreeStates::across({2, 3}, {0});
  const Separability one = free_threshold(state, free, {.threads = 1}, true);
  const Separability two = free_threshold(state, free, {.threads = 2}, true);
  CHECK(one.threshold == two.threshold);
  CHECK(one.threshold_lower == two.threshold_lower);
  CHECK(one.threshold_upper == two.threshold_upper);
}

TEST_CASE("a stop leaves a true bracket") {
  const Separability found =
      free_threshold(density_eig(ghz_state(3)), FreeStates::up_to_depth({2, 2, 2}, 1),
                     {.on_progress = [](const Progress&) { return false; }}, true);
  CHECK(found.stopped == Status::interrupted);
  CHECK(found.threshold_lower.value_or(0) > 0);
  CHECK(found.threshold_lower.value_or(1) < 0.2);
  CHECK_FALSE(found.threshold_upper);
  CHECK(found.verdict == "undecided whether fully separable");
}

TEST_CASE("a noisy GHZ state passes through each class") {
  const auto classified = [](double visibility) {
    return classify(density_eig(add_white_noise(ghz_state(3), 1 - visibility)), {2, 2, 2},
                    {.threads = 1});
  };
  CHECK(classified(0.19).depth == Classification::Range{1, 1});
  CHECK(classified(0.19).cuts.at(2).separable == true);
  CHECK(classified(0.3).depth == Classification::Range{2, 2});
  CHECK(classified(0.5).depth == Classification::Range{3, 3});
  CHECK(classified(0.5).whole.separable == false);
}

}  // namespace
}  // namespace qroof::test
