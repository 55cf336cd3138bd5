// Proofs in pipelines, and what the plots show of proofs and of points that are not converged.
#include <catch2/catch.hpp>
#include <fstream>

#include "engine/io/files/npz.hpp"
#include "engine/io/results/verify.hpp"
#include "engine/pipeline/report/row.hpp"
#include "tests/pipeline/support.hpp"

namespace qroof::test {
namespace {

using Catch::Contains;

const std::string noisy_pair = "state: {family: isotropic, d: 2, f: 0.9}, measure: concurrence";

TEST_CASE("prove takes true or names, and the saved proof verifies") {
  const Scratch folder;
  const RunOptions options{
      .plugins = {test_prover()}, .output = folder.path() / "out", .decompositions = true};
  const Study study = run_keys(noisy_pair +
                                   ", plot: [], sweep: {solve.prove: "
                                   "[false, true, bell-fidelity, [bell-fidelity]]}",
                               options, folder);
  REQUIRE(study.rows.size() == 4);
  for (std::size_t i = 0; i < 4; ++i) {
    const Json& row = study.rows[i];
    const auto saved = options.output / row.at("decomposition").get<std::string>();
    CHECK(NpzReader(saved).contains("prover") == (i > 0));
    CHECK(verify_result(saved, Registry(options.plugins)).passed());
    CHECK((row.contains("proof") && row.contains("accuracy")));
    if (i > 0) CHECK(row.at("lower_bound").get<double>() == Approx(0.8).margin(1e-7));
  }
  CHECK_THAT(lines_of(read_file(options.output / "results.csv")).at(0),
             Catch::EndsWith(
                 ",proof,accuracy,parameters,concave,symmetry,dropped_weight,repair_distance"));
}

TEST_CASE("a prover that is unknown is a mistake, and one that does not apply a warning") {
  const RunOptions options{.plugins = {test_prover()}};
  CHECK_THAT(refusal(one_experiment(noisy_pair + ", solve: {prove: [bell]}"), options),
             Contains("study.yaml:2: solve.prove: unknown prover 'bell'"));
  CHECK_THAT(refusal(one_experiment(noisy_pair + ", solve: {prove: []}"), options),
             Contains("the list is empty"));
  const Study study = run_keys(
      "state: {family: ghz-w, p: 0.8}, measure: entropy, solve: {prove: bell-fidelity}", options);
  CHECK_THAT(study.warnings.at(0), Contains("bell-fidelity: it needs two qubits"));
}

TEST_CASE("a changed prover is used again, by the points that have it") {
  const Scratch folder;
  const auto prover = folder.path() / "prover.so";
  std::filesystem::copy(test_prover(), prover);
  const auto reused = [&] {
    return run_keys(noisy_pair + ", plot: [], sweep: {solve.prove: [false, true, bell-fidelity]}",
                    {.plugins = {prover}, .output = folder.path() / "out"}, folder)
        .outcome.reused;
  };
  CHECK(reused() == 0);
  CHECK(reused() == 3);
  std::ofstream(prover, std::ios::app) << "rebuilt";
  CHECK(reused() == 1);
}

TEST_CASE("the time limit ends a proof with its bound so far") {
  const Study study = run_keys(
      "state: {family: random, dims: [3, 3], rank: 2}, measure: concurrence, "
      "solve: {prove: bell-fidelity, time_limit: 0.2}",
      {.threads = 1, .plugins = {test_prover()}});
  CHECK(study.rows.at(0).at("status") == "time_limit");
  CHECK(study.rows[0].at("lower_bound").get<double>() <= study.value());
}

TEST_CASE("a record of the first release still makes a row") {
  const Scratch folder;
  const pipeline::Plan plan(folder.write("study.yaml", one_experiment(noisy_pair)), {});
  const pipeline::Row row = pipeline::read_row(
      plan, 0,
      R"({"value":0.8,"gap":1e-12,"lower_bound":0.8,"upper_bound":0.8,"status":"converged",)"
      R"("measure":"concurrence","parameters":{"cut":"[0]"},"concave":false,"optimizer":"lbfgs",)"
      R"("dims":[2,2],"rank":4,"cardinality":8,"seed":1,"dropped_weight":0.0,"repair_distance":0.0,)"
      R"("iterations":9,"evaluations":12,"seconds":0.001,"warnings":[],"format_version":1,"exact":0.8})");
  CHECK(row.value == 0.8);
  CHECK(row.proof.empty());
  CHECK(std::isnan(row.accuracy));
  CHECK_FALSE(row.unconverged);
}

TEST_CASE("plots shade what is proved, mark what is not converged, and take a log scale",
          "[.system]") {
  const Scratch folder;
  const auto plot = [&](const std::string& keys) {
    run_keys("name: p, " + noisy_pair + ", " + keys,
             {.plugins = {test_prover()}, .output = folder.path() / "out"}, folder);
    return read_file(folder.path() / "out/plots/01-p.svg");
  };
  const std::string sweep = "sweep: {state.f: [0.5001, 0.51, 0.9], seed: [1, 2]}";
  CHECK_THAT(plot(sweep), Contains("<svg") && !Contains("proved interval") &&
                              !Contains("not converged") && !Contains(">0.001<"));
  CHECK_THAT(plot(sweep + ", solve: {prove: bell-fidelity}, plot: {scale: log}"),
             Contains("proved interval") && Contains(">0.001<"));
  CHECK_THAT(plot(sweep + ", solve: {time_limit: 1e-9}"), Contains("not converged"));
  CHECK_THAT(plot("sweep: {state.f: [0.7, 0.9], solve.time_limit: [1e-9, 100]}"),
             Contains("not converged"));
  CHECK_THAT(refusal(one_experiment(noisy_pair + ", plot: {scale: ln}")),
             Contains("plot.scale: unknown scale 'ln'"));
}

}  // namespace
}  // namespace qroof::test
