// The shipped studies, on coarse grids.
#include <catch2/catch.hpp>
#include <map>

#include "tests/pipeline/support.hpp"

namespace qroof::test {
namespace {

TEST_CASE("the paper's examples come out with each optimizer", "[.system]") {
  for (const std::string optimizer : {"cg", "bfgs", "lbfgs"}) {
    INFO(optimizer);
    const Study study = run_file(config("paper.yaml"), {.overrides = {"optimizer=" + optimizer}});
    CHECK(study.rows.at(0).at("optimizer") == optimizer);
    CHECK(std::abs(study.value(0) - 0.129322085692982) < 1e-11);
    CHECK(std::abs(study.value(1) - 0.190667409058085) < 1e-11);
    CHECK_THAT(study.table,
               Catch::Contains("0.129322085692982") && Catch::Contains("0.190667409058085"));
  }
}

struct CoarseStudy {
  std::vector<std::string> overrides;
  std::size_t plots = 0;
  std::map<std::size_t, double> known_values;  ///< by row, where no closed form is shown
};

TEST_CASE("every config runs, and gives its plots and known values", "[.system]") {
  const std::map<std::string, CoarseStudy> studies{
      {"paper", {{"optimizer=lbfgs"}, 0, {}}},
      {"bound-entanglement", {{"sweep.state.a=[0.05, 0.225]"}, 2, {{1, 0.0017975337998}}}},
      {"convergence", {{}, 1, {}}},
      {"ghz-w", {{"sweep.state.p.count=6"}, 2, {}}},
      {"horodecki",
       {{"sweep.state.a=[0, 0.225]", "in white noise.steps.0.p=0"},
        2,
        {{0, 0}, {1, 0.0109306908042}}}},
      {"horodecki-threshold", {{"sweep.state.a.count=2", "solve.accuracy=1e-2"}, 1, {}}},
      // Dephasing shrinks the coherence of GHZ to (1 − p)³, and the roof is the square of that.
      {"noise", {{"sweep.steps.0.p.count=3"}, 1, {{0, 1}, {2, 0}, {4, 1.0 / 64}, {9, 8.0 / 9}}}},
      {"optimizers", {{"growing dimension.sweep.state.d=[2, 3]"}, 5, {}}},
      {"radial-field", {{"sweep.T=[1e-4, 1e-3]"}, 3, {{0, 0.981882752}, {1, 0.920793005}}}},
      {"threshold-temperature", {{"sweep.h=[0, 1]", "XXZ ring.delta=1"}, 2, {{0, 0}}}},
      {"ring-of-six", {{"sweep.state.temperature=[2, 8]"}, 1, {{0, 0.275382899566}, {1, 0}}}},
      {"spin-ring",
       {{"sweep.state.hamiltonian.field.coefficient.count=2", "sweep.state.temperature.count=2"},
        4,
        {{0, 0.3545789026653}}}},
  };
  for (const auto& entry : std::filesystem::directory_iterator(config(""))) {
    INFO(entry.path());
    const CoarseStudy& coarse = studies.at(entry.path().stem());
    const Scratch out;
    const Study study =
        run_file(entry.path(), {.overrides = coarse.overrides, .output = out.path()});
    CHECK(study.outcome.computed == study.outcome.points);
    for (const Json& row : study.rows) {
      INFO(row);
      if (row.at("exact").is_null()) continue;

      CHECK(std::abs(row.at("value").get<double>() - row.at("exact").get<double>()) < 1e-8);
    }
    for (const auto& known : coarse.known_values) {
      CHECK(std::abs(study.value(known.first) - known.second) < 1e-6);
    }
    std::error_code no_plots;
    const std::filesystem::directory_iterator plots(out.path() / "plots", no_plots);
    CHECK(static_cast<std::size_t>(std::distance(plots, {})) == coarse.plots);
  }
}

}  // namespace
}  // namespace qroof::test
