#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/states/closed_forms.hpp"
#include "engine/states/families.hpp"
#include "tests/cli/support.hpp"
#include "tests/counts/analysis.hpp"
#include "tests/counts/experiments.hpp"
#include "tests/support/numerics.hpp"

using namespace qroof;
using namespace qroof::test;
using Catch::Matchers::Contains;

namespace {

std::string bell_file(const Scratch& folder, const std::string& name, double noise) {
  std::string text = "setting,coincidences\n";
  for (const CountedOutcome& outcome :
       pauli_experiment(noisy(ghz_state(2), noise), 2, 1000, 1).outcomes) {
    text += fmt::format("{},{}\n", outcome.label, outcome.count);
  }
  return folder.write(name, text);
}

}  // namespace

TEST_CASE(
    "the confident bound lies a little below the true roof, and its witness holds everywhere") {
  Random random(10);
  for (int trial = 0; trial < 6; ++trial) {
    const Matrix rho = turned_locally(noisy(ghz_state(2), 0.05 * trial), {2, 2}, random);
    const Counts data = trial % 2 == 0 ? pauli_experiment(rho, 2, 20'000, trial)
                                       : photon_experiment(rho, 2, 200'000, trial);
    const CountsResult result = analysed(data, "concurrence", {.bootstrap = 0});
    const ConfidentBound& bound = result.statistics.bound;
    CHECK(result.fit.value ==
          Approx(concurrence_two_qubits(result.statistics.fitted_state)).margin(1e-6));
    CHECK(bound.value.value() < concurrence_two_qubits(rho));
    CHECK(bound.value.value() > concurrence_two_qubits(rho) - 0.04);
    for (int i = 0; i < 50; ++i) {
      const Matrix psi = random_state(4, random);
      CHECK(expectation(bound.witness, as_density_matrix(psi)) <= concurrence_two_qubits(psi));
    }
  }
}

TEST_CASE("at the separable boundary, fits look entangled and the bound does not") {
  int entangled_fits = 0;
  for (int trial = 0; trial < 12; ++trial) {
    const Counts data =
        pauli_experiment(noisy(ghz_state(2), 2.0 / 3), 2, trial < 2 ? 1 : 50, trial);
    const CountsResult result = analysed(data, "concurrence", {.bootstrap = 0}, {.accuracy = 1e-4});
    entangled_fits += result.fit.value > 1e-3 ? 1 : 0;
    CHECK(result.statistics.bound.value == 0.0);
  }
  CHECK(entangled_fits >= 4);
}

TEST_CASE("the bootstrap has the spread of the experiment, on any number of threads") {
  const Counts data = pauli_experiment(noisy(ghz_state(2), 0.2), 2, 4000, 1);
  const CountsResult one = analysed(data, "concurrence", {.bootstrap = 60}, {.threads = 1});
  const CountsResult three = analysed(data, "concurrence", {.bootstrap = 60}, {.threads = 3});
  CHECK(one.statistics.interval == three.statistics.interval);
  CHECK(one.statistics.bound.value == three.statistics.bound.value);
  // The concurrence is (XX − YY + ZZ − 1)/2, and each of the three is ±0.8.
  const double deviation = 0.5 * std::sqrt(3 * (1 - 0.8 * 0.8) / 4000);
  const auto interval = one.statistics.interval.value();
  CHECK(interval[1] - interval[0] == Approx(2 * 1.96 * deviation).epsilon(0.35));
  CHECK(std::abs(one.statistics.bias.value()) < deviation);
}

TEST_CASE("where there is no bound, the result says why") {
  Counts data = pauli_experiment(noisy(ghz_state(2), 0.2), 2, 100, 1);
  const auto why = [](const CountsResult& result) {
    CHECK(!result.statistics.bound.value);
    CHECK_THAT(result.fit.warnings.back(), Contains(result.statistics.bound.why_none));
    return result.statistics.bound.why_none;
  };
  CHECK_THAT(why(analysed(data, "stabilizer-entropy", {.bootstrap = 0})),
             Contains("no prover applies"));
  CHECK_THAT(why(analysed(data, "concurrence", {.bootstrap = 0}, {.concave = true})),
             Contains("convex"));
  const CountsResult stopped =
      analysed(data, "concurrence", {}, {.on_progress = [](const Progress&) { return false; }});
  CHECK(why(stopped) == "interrupted");
  CHECK(stopped.fit.status == "interrupted");
  CHECK(!stopped.statistics.interval);
  data.outcomes[0].count += 0.5;
  CHECK_THAT(why(analysed(data, "concurrence", {})), Contains("not whole numbers"));
}

TEST_CASE("eval --counts says what may be claimed, and saves the witness") {
  const Scratch folder;
  const std::string saved = folder.path() / "out.npz";
  const Words command{
      "eval", bell_file(folder, "bell.csv", 0.1), "--counts", "--measure", "entropy", "--bootstrap",
      "20"};
  const nlohmann::json result = json_of(run_qroof(command + Words{"--json", "--save", saved}));
  const double bound = result["confident_bound"];
  CHECK(bound == Approx(0.73).margin(0.05));
  CHECK(result["interval"][0] <= result["value"]);
  CHECK(result["interval"][1] >= result["value"]);
  CHECK(result["confidence"] == 0.95);
  CHECK(result["warnings"].empty());
  CHECK(json_of(run_qroof(command + Words{"--json", "--confidence", "0.999"}))["confident_bound"] <
        bound);
  CHECK_THAT(run_qroof(command).out,
             Contains(fmt::format("With 95 % confidence the convex roof of entropy is at least {},",
                                  std::floor(1e4 * bound) / 1e4)));

  const auto saved_witness = [&] {
    std::vector<PauliTerm> terms;
    const auto coefficients = nlohmann::json::parse(NpzReader(saved).text("pauli_witness"));
    for (const auto& term : coefficients.items())
      terms.push_back({term.value().get<double>(), term.key()});
    return pauli_sum(terms);
  };
  CHECK(distance(saved_witness(), NpzReader(saved).matrix("confident_witness")) < 1e-14);
  CHECK(distance(NpzReader(saved).matrix("fitted_state"), noisy(ghz_state(2), 0.1)) < 0.03);
  CHECK(NpzReader(saved).real("confident_bound") == bound);
  CHECK(run_qroof({"verify", saved}).exit_code == 0);

  const std::string matrix = folder.write("w.txt", two_qubits_of_w);
  json_of(run_qroof({"eval", matrix, "--measure", "concurrence", "--whole-space", "--accuracy",
                     "1e-4", "--json", "--save", saved}));
  CHECK(expectation(saved_witness(), NpzReader(saved).matrix("rho")) ==
        Approx(2.0 / 3).margin(1e-3));

  for (const Words& wrong :
       {Words{"--confidence", "95"}, Words{"--repair"}, Words{"--dims", "2,3"}}) {
    CHECK(run_qroof(command + wrong).exit_code == 2);
  }
  CHECK(run_qroof({"eval", matrix, "--measure", "entropy", "--bootstrap", "20"}).exit_code == 2);
}

TEST_CASE("eval --counts takes systematic errors, and makes no claim from a poor fit") {
  const Scratch folder;
  const auto eval = [&](const Counts& data, const Words& more) {
    std::string text = "setting,outcome,counts\n";
    for (const CountedOutcome& outcome : data.outcomes) {
      const auto [setting, index] = pauli_outcome(outcome.letters);
      text += fmt::format("{},{:0{}b},{}\n", setting, index, setting.size(), outcome.count);
    }
    return run_qroof(Words{"eval", folder.write("counts.csv", text), "--counts", "--measure",
                           "concurrence", "--bootstrap", "0"} +
                     more);
  };
  const Matrix pair = noisy(ghz_state(2), 0.1);
  const Counts three =
      faulty_experiment(kronecker(noisy(polarisation_ket("D"), 0.5), pair), 3, 100'000, 1,
                        misreading({flips(0.2, 0.1), flips(0.02, 0.06), flips(0.01, 0.09)}));
  const std::string readout =
      folder.write("readout.txt", "0.8 0.1\n0.2 0.9\n0.98 0.06\n0.02 0.94\n0.99 0.09\n0.01 0.91\n");
  const nlohmann::json result = json_of(eval(
      three, {"--trace-out", "0", "--readout", readout, "--calibration-error", "0.01", "--json"}));
  CHECK(result["value"].get<double>() == Approx(0.85).margin(0.005));
  // The readout shrinks the correlations to 0.92 × 0.9, and so magnifies the error.
  CHECK(result["confident_bound"].get<double>() == Approx(0.85 - 0.03 / 0.828).margin(0.01));
  CHECK(result["fits_well"] == true);

  Counts drifted = pauli_experiment(pair, 2, 10'000, 1);
  drifted.outcomes[4].count += 600;
  CHECK_THAT(eval(drifted, {}).out, Contains("no claim should be made") &&
                                        Contains("calibration error of 0.0") &&
                                        !Contains("With 95 %"));
  CHECK_THAT(eval(drifted, {"--calibration-error", "0.05"}).out,
             Contains("With 95 %") && Contains("to within 0.05 in total variation"));
}

TEST_CASE("a pipeline gives a glob of count files error bars, bounds and quantiles") {
  const Scratch folder;
  bell_file(folder, "t1.csv", 0.1);
  const std::string last = bell_file(folder, "t10.csv", 0.4);
  const auto run = [&](const std::string& more) {
    folder.write("study.yaml",
                 "experiments:\n  - {measure: concurrence, state: {file: 't*.csv', counts: true, "
                 "bootstrap: 10}" +
                     more + "}\n");
    return run_qroof({"run", "study.yaml", "--output", "out", "--json"}, folder.path());
  };
  const std::string rows = run("").out;
  const auto row = nlohmann::json::parse(rows.substr(rows.find('\n')));
  const auto alone = json_of(run_qroof(
      {"eval", last, "--counts", "--measure", "concurrence", "--bootstrap", "10", "--json"}));
  for (const char* key : {"value", "interval", "confident_bound"}) CHECK(row[key] == alone[key]);
  CHECK_THAT(read_file(folder.path() / "out/results.csv"),
             Contains("interval_low,interval_high,bias,confident_bound,confidence,") &&
                 Contains(fmt::format(",{},0.95,", row["confident_bound"].get<double>())));
  CHECK_THAT(read_file(folder.path() / "out/plots/01-experiment-1.svg"),
             Contains("confident bound") && !Contains("proved"));

  // A changed count is a new point.
  bell_file(folder, "t10.csv", 0.3);
  const std::string changed = run(", summarize: true").out;
  const double low = nlohmann::json::parse(changed.substr(changed.find('\n')))["value"];
  const double high = nlohmann::json::parse(changed.substr(0, changed.find('\n')))["value"];
  CHECK(low > row["value"].get<double>() + 0.05);
  const std::string summary = read_file(folder.path() / "out/summary.csv");
  CHECK(std::stod(summary.substr(summary.rfind(',') + 1)) == Approx(low + 0.975 * (high - low)));

  CHECK_THAT(run(", steps: [{dephase: 0.1}]").err, Contains("counts take no steps"));
}
