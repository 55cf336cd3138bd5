// The output folder: its files, and what a second run makes of them.
#include <catch2/catch.hpp>
#include <fstream>

#include "engine/core/host/registry.hpp"
#include "engine/io/results/verify.hpp"
#include "engine/pipeline/journal.hpp"
#include "engine/pipeline/report/experiment_results.hpp"
#include "tests/pipeline/support.hpp"

namespace qroof::test {
namespace {

namespace fs = std::filesystem;

const std::string werner_sweep =
    "state: {family: werner, d: 2}, measure: entropy, plot: [], sweep: {state.f: [-0.9, -0.6, "
    "-0.3]}";

TEST_CASE("the result files hold every digit, and the resolved pipeline runs again") {
  const Scratch folder;
  const fs::path out = folder.path() / "out";
  const Study study = run_keys(werner_sweep, {.overrides = {"seed=4"}, .output = out}, folder);
  CHECK(Json::parse(lines_of(read_file(out / "results.jsonl")).at(2)) == study.rows.at(2));
  const std::vector<std::string> csv = lines_of(read_file(out / "results.csv"));
  CHECK_THAT(csv.at(0), Catch::StartsWith("experiment,state.f,value,gap,lower_bound,"));
  CHECK(std::stod(csv.at(3).substr(std::string("experiment-1,-0.3,").size())) == study.value(2));
  CHECK(std::count(csv[0].begin(), csv[0].end(), ',') ==
        std::count(csv[3].begin(), csv[3].end(), ','));

  const Study again = run_file(out / "pipeline.resolved.yaml", {.output = out});
  CHECK(again.outcome.reused == 3);
  CHECK(again.rows == study.rows);
  CHECK(again.rows[0].at("seed") == 4);
  CHECK_FALSE(exists(out / "earlier"));
}

TEST_CASE("a change reuses only the points that it leaves alone, and keeps the old results") {
  const Scratch folder;
  const fs::path out = folder.path() / "out";
  const auto reused = [&](std::vector<std::string> sets) {
    return run_keys(werner_sweep, {.overrides = std::move(sets), .output = out}, folder)
        .outcome.reused;
  };
  CHECK(reused({}) == 0);
  const std::string first = read_file(out / "results.csv");
  CHECK(reused({"sweep.state.f=[-0.5, -0.3, -0.9]", "name=renamed"}) == 2);
  CHECK(read_file(out / "earlier/1/results.csv") == first);
  for (const char* change :
       {"seed=2", "optimizer=cg", "measure.cut=[1]", "solve.restarts=2", "steps=[dephase: 0.1]"}) {
    CHECK(reused({change}) == 0);
  }
  CHECK(reused({}) == 3);
  CHECK(read_file(out / "results.csv") == first);
}

TEST_CASE("a changed state file is solved again") {
  const Scratch folder;
  const RunOptions options{.output = folder.path() / "out"};
  const std::string keys = "state: s.npy, measure: concurrence, plot: []";
  write_werner_stack(folder, "s.npy", {0.1, 0.2});
  run_keys(keys, options, folder);
  write_werner_stack(folder, "s.npy", {0.1, 0.3});
  const Study study = run_keys(keys, options, folder);
  CHECK(study.outcome.reused == 1);
  CHECK(study.value(1) == Approx(0.3).margin(1e-8));
}

TEST_CASE("a journal that is cut or damaged anywhere loses only the lines that are hit") {
  const Scratch folder;
  const fs::path file = folder.path() / "journal.jsonl";
  using pipeline::Journal;
  {
    Journal journal(file, Journal::Access::write);
    for (std::uint64_t i = 0; i < 2; ++i) journal.append({i, i}, false, R"({"value":0.25})");
  }
  const std::string whole = read_file(file);
  const std::size_t first_end = whole.find('\n', whole.find("check"));
  for (std::size_t size = 0; size <= whole.size(); ++size) {
    folder.write("journal.jsonl", whole.substr(0, size));
    Journal(file, Journal::Access::write).append({7, 7}, false, "{}");
    const Journal journal(file, Journal::Access::write);
    CHECK((journal.find({0, 0}).size > 0) == (size >= first_end));
    CHECK((journal.find({1, 1}).size > 0) == (size + 1 >= whole.size()));
    CHECK(journal.read(journal.find({7, 7})) == "{}");
  }
  std::string damaged = whole;
  damaged[damaged.find("0.25") + 2] = '7';
  folder.write("journal.jsonl", damaged);
  CHECK(Journal(file, Journal::Access::read).find({0, 0}).size == 0);
  CHECK(Journal(file, Journal::Access::read).find({1, 1}).size > 0);
  folder.write("journal.jsonl", "my notes\n");
  CHECK_THROWS_WITH(Journal(file, Journal::Access::write), Catch::Contains("is no journal"));
}

TEST_CASE("a failing point is recorded, the others go on, and the exit code is 1") {
  const Scratch folder;
  write_werner_stack(folder, "s.npy", {0.1, 1.5, 0.3});
  folder.write("study.yaml", one_experiment("state: s.npy, measure: concurrence, plot: []"));
  const Finished run = run_qroof({"run", "study.yaml", "--json", "--output", "out"}, folder.path());
  CHECK(run.exit_code == 1);
  CHECK_THAT(run.err, Catch::Contains("(index = 1) failed: not a density matrix"));
  CHECK(run.out == read_file(folder.path() / "out/results.jsonl"));
  const std::vector<std::string> rows = lines_of(run.out);
  CHECK(Json::parse(rows.at(1)).at("status") == "failed");
  CHECK(Json::parse(rows.at(2)).at("value").get<double>() == Approx(0.3).margin(1e-8));
  CHECK(run_qroof({"run", "study.yaml", "--output", "out"}, folder.path()).exit_code == 1);
  CHECK(run_qroof({"run", "study.yaml", "--dry-run"}, folder.path()).exit_code == 2);
}

TEST_CASE("a dry run counts the jobs and writes nothing") {
  const Scratch folder;
  folder.write("study.yaml", one_experiment(werner_sweep));
  const Finished run =
      run_qroof({"run", "study.yaml", "--dry-run", "--output", "out"}, folder.path());
  CHECK(run.exit_code == 0);
  CHECK(run.out == "experiment-1: 3 points\n3 jobs to run\n");
  CHECK_FALSE(exists(folder.path() / "out"));
}

TEST_CASE("decompositions are saved on request, also for points solved before") {
  const Scratch folder;
  const fs::path out = folder.path() / "out";
  run_keys(werner_sweep, {.output = out}, folder);
  const Study study = run_keys(werner_sweep, {.output = out, .decompositions = true}, folder);
  for (const Json& row : study.rows) {
    const Verification saved =
        verify_result(out / row.at("decomposition").get<std::string>(), Registry());
    CHECK(saved.passed());
    CHECK(saved.saved_value == row.at("value").get<double>());
  }
}

TEST_CASE("a pipeline inspects each state, and verifies each saved result") {
  const Scratch folder;
  const std::string keys =
      "state: {family: ghz, n: 2}, steps: [dephase: 0.1], measure: concurrence, inspect: true, "
      "verify: true";
  const Json row =
      run_keys(keys, {.output = folder.path() / "out", .decompositions = true}, folder).rows.at(0);
  CHECK(row.at("inspection").at("rank") == 2);
  CHECK(row.at("inspection").at("purity").get<double>() == Approx(0.82805).margin(1e-12));
  CHECK(row.at("verification").at("passed") == true);
  CHECK_THAT(refusal(one_experiment(keys)), Catch::Contains("needs 'decompositions'"));
}

TEST_CASE("curves are chosen evenly, with the first and the last") {
  for (const std::size_t count : {9, 10, 36, 1000}) {
    std::size_t chosen = 0;
    for (std::size_t i = 0; i < count; ++i)
      chosen += pipeline::is_evenly_chosen(i, count, 8) ? 1 : 0;
    CHECK(chosen == 8);
    CHECK(pipeline::is_evenly_chosen(0, count, 8));
    CHECK(pipeline::is_evenly_chosen(count - 1, count, 8));
  }
}

TEST_CASE("names stay text in the page, the plots, the CSV and file names", "[.system]") {
  const Scratch folder;
  const std::string name = R"(=../../<script>"`touch ran`'@x)";
  write_werner_stack(folder, "=<b>`touch ran`'\xFF.npy", {0.1, 0.2});
  write_werner_stack(folder, "plain.npy", {0.3, 0.4});
  folder.write("study.yaml",
               "title: " + Json(name).dump() + "\n" +
                   one_experiment("name: " + Json(name).dump() +
                                  ", description: <i>, state: '*.npy', measure: entropy"));
  const Finished run = run_qroof({"run", "study.yaml", "--output", "a/b/out"}, folder.path());
  REQUIRE(run.exit_code == 0);
  const fs::path out = folder.path() / "a/b/out";
  for (const char* file : {"report.html", "plots/01-script-touch-ran-x.svg"}) {
    CHECK_THAT(read_file(out / file),
               Catch::Contains("=../../&lt;script&gt;&quot;`touch ran`&#39;@x</") &&
                   Catch::Contains("=&lt;b&gt;`touch ran`&#39;\uFFFD.npy") &&
                   !Catch::Contains("<script") && !Catch::Contains("<i>") &&
                   !Catch::Contains("\xFF"));
  }
  CHECK_THAT(lines_of(read_file(out / "results.csv")).at(1),
             Catch::StartsWith(R"("'=../../<script>""`touch ran`'@x",'=<b>)"));
  CHECK(Json::parse(lines_of(read_file(out / "results.jsonl")).at(0)).at("experiment") == name);
  CHECK_FALSE(exists(folder.path() / "ran"));
  CHECK(std::distance(fs::directory_iterator(folder.path() / "a"), {}) == 1);
  CHECK(std::distance(fs::directory_iterator(folder.path() / "a/b"), {}) == 1);
}

TEST_CASE("without gnuplot the run succeeds, with a warning", "[.system]") {
  const Scratch folder;
  folder.write("study.yaml", one_experiment(werner_sweep));
  const Finished run = Process({"env", "PATH=" + folder.path().string(), program(), "run",
                                "study.yaml", "--set", "plot=value", "--output", "out"},
                               folder.path())
                           .wait();
  CHECK(run.exit_code == 0);
  CHECK_THAT(run.err, Catch::Contains("cannot run gnuplot"));
  CHECK_THAT(read_file(folder.path() / "out/report.html"), Catch::Contains("<table>"));
}

TEST_CASE("a changed plugin or engine is solved again", "[.system]") {
  // A copy of the program and its libraries finds the plugins beside it, which can be changed.
  const Scratch folder;
  for (const char* part : {"bin", "lib"}) {
    fs::copy(fs::path(QROOF_BINARY_DIR) / part, folder.path() / part,
             fs::copy_options::recursive | fs::copy_options::copy_symlinks);
  }
  folder.write("study.yaml", one_experiment(werner_sweep));
  const auto messages = [&] {
    return Process({folder.path() / "bin/qroof", "run", "study.yaml", "--output", "out"},
                   folder.path())
        .wait()
        .err;
  };
  CHECK_THAT(messages(), Catch::Contains("3 computed, 0 reused"));
  CHECK_THAT(messages(), Catch::Contains("0 computed, 3 reused"));
  std::ofstream(folder.path() / "lib/qroof/plugins/entropy.so", std::ios::app) << "rebuilt";
  CHECK_THAT(messages(), Catch::Contains("3 computed, 0 reused") && Catch::Contains("earlier/1"));
  for (const char* library : {"lib/libqroof.so", "lib/libqroof-core.so"}) {
    std::ofstream(folder.path() / library, std::ios::app) << "rebuilt";
    CHECK_THAT(messages(), Catch::Contains("3 computed, 0 reused"));
  }
}

}  // namespace
}  // namespace qroof::test
