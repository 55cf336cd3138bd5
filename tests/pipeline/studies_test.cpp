// `find` and `quantities`, a stack's times, and how all of them are stored and drawn.
#include <array>
#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "tests/pipeline/support.hpp"

namespace qroof::test {
namespace {

double found(const Study& study, const std::string& name, std::size_t row = 0) {
  return study.rows.at(row).at("point").at(name);
}

/// Its entanglement dies at p = cot a.
const std::string damped_pair =
    "state: {ket: [cos(a), 0, 0, sin(a)]}, steps: [{amplitude_damp: p}], ";
const std::string three_qubits =
    "state: {ket: [0.6, 0, 0, 0, 0.2, 0.4, 0.4, sqrt(0.28)], dims: [2, 2, 2]}, ";
const std::string monogamy =
    "measure: concurrence, quantities: {residual: whole^2 - first^2 - second^2, whole: {}, "
    "first: {steps: [{keep: [0, 1]}]}, second: {steps: [{keep: [0, 2]}]}}";

TEST_CASE("a zero is found inside a sweep, with a proved point on each side") {
  const Study study = run_keys(damped_pair +
                               "measure: entropy, solve: {prove: true}, "
                               "find: {zero: p, from: 0, to: 0.95}, sweep: {a: [0.6, 1, 1.3]}");
  CHECK(study.outcome.failed == 0);
  CHECK(study.rows[0].at("point").at("p").is_null());
  CHECK(study.rows[0].at("find") == "no_crossing");
  CHECK(study.rows[0].at("value").is_null());
  CHECK_THAT(study.warnings.at(0), Catch::Contains("no crossing for p from 0 to 0.95"));
  for (const std::size_t row : {1, 2}) {
    const double death = 1 / std::tan(found(study, "a", row));
    CHECK(found(study, "p", row) == Approx(death).margin(1e-7));
    const double positive = study.rows[row].at("proved_positive_at");
    const double zero = study.rows[row].at("proved_zero_at");
    CHECK((positive < death && death < zero && zero - positive < 1e-4));
  }
}

TEST_CASE("a zero is found where no partial transpose decides") {
  const Study study = run_keys(
      "state: {family: isotropic, d: 3, f: f}, measure: {name: schmidt-tail, k: 2}, "
      "find: {zero: f, from: 0.5, to: 0.9, count: 2}");
  CHECK(found(study, "f") == Approx(2.0 / 3).margin(1e-6));
}

TEST_CASE("a late death is placed as well as an early one") {
  const Study study = run_keys("let: {a: pi/4 + 0.001, p: 1 - exp(-t)}, " + damped_pair +
                               "measure: concurrence, find: {zero: t, from: 0, to: 20}");
  CHECK(study.rows[0].at("find") == "crossing");
  CHECK(found(study, "t") ==
        Approx(-std::log(1 - 1 / std::tan(std::numbers::pi / 4 + 0.001))).margin(1e-6));
}

TEST_CASE("a measure without free states is followed to its zero") {
  const Study study = run_keys(
      "state: {family: ghz-w, p: p}, measure: tangle, find: {zero: p, from: 0.5, to: 1, "
      "count: 3}");
  const double root = 4 * std::cbrt(2.0);
  CHECK(found(study, "p") == Approx(root / (3 + root)).margin(1e-6));
  CHECK_THAT(study.rows[0].at("finding"), Catch::Contains("goes from zero to positive"));
}

TEST_CASE("several crossings are all named, and a decay is none") {
  const std::string waves =
      "state: {family: isotropic, d: 2, f: 0.5 + 0.3*cos(t)}, measure: concurrence, ";
  const Study study = run_keys(waves + "find: {zero: t, from: 3, to: 15}");
  CHECK(study.rows[0].at("find") == "several_crossings");
  CHECK(study.rows[0].at("crossings").size() == 4);
  CHECK(found(study, "t") == Approx(2.5 * std::numbers::pi).margin(1e-6));
  CHECK_THAT(study.warnings.at(0), Catch::Contains("several crossings"));
  CHECK(found(run_keys(waves + "find: {zero: {t: [15, 3]}}"), "t") ==
        Approx(4.5 * std::numbers::pi).margin(1e-6));

  const Study decay = run_keys("let: {a: pi/4, p: 1 - exp(-t)}, " + damped_pair +
                               "measure: concurrence, find: {zero: t, from: 0, to: 30}");
  CHECK(decay.rows[0].at("find") == "no_crossing");
  CHECK_THAT(decay.rows[0].at("finding"), Catch::Contains("fades"));
}

TEST_CASE("a maximum is found in one name or several, and is called local") {
  const std::string keys = damped_pair + "measure: concurrence, ";
  const Study one = run_keys("let: {p: 0.3}, " + keys + "find: {maximum: {a: [0, pi/2]}}");
  CHECK(one.value() == Approx(0.7 * (std::sqrt(1.09) - 0.3)).margin(1e-9));
  CHECK(found(one, "a") == Approx(std::atan(1 / 0.3) / 2).margin(1e-6));
  CHECK(one.rows[0].at("find") == "local_maximum");

  const Study two = run_keys(keys + "find: {maximum: {a: [0, 1.5], p: [0.2, 0.6]}}");
  CHECK(found(two, "p") == 0.2);
  CHECK(found(two, "a") == Approx(std::atan(1 / 0.2) / 2).margin(1e-6));
  CHECK(two.rows[0].at("find") == "end_of_range");

  const Study flat = run_keys("let: {a: 1.3}, " + keys + "find: {minimum: p, from: 0, to: 0.9}");
  CHECK(flat.rows[0].at("find") == "flat");
}

TEST_CASE("quantities give a row each, and a formula's bounds hold its true value") {
  const Study study = run_keys(three_qubits + monogamy + ", solve: {prove: true}");
  REQUIRE(study.rows.size() == 4);
  const Json& residual = study.rows[0];
  CHECK(residual.at("quantity") == "residual");
  CHECK(residual.at("point").empty());
  CHECK(study.rows[2].at("dims") == Json{2, 2});
  CHECK(study.value(0) == Approx(0.4032).margin(1e-8));
  const double lower = residual.at("lower_bound");
  const double upper = residual.at("upper_bound");
  CHECK((lower < 0.4032 && 0.4032 < upper && upper - lower < 1e-5));
}

TEST_CASE("a formula is searched, swept into, and fails by itself") {
  const std::string pair =
      "let: {a: 0.7}, state: {ket: [cos(a), 0, 0, sin(a)]}, "
      "measure: concurrence, quantities: {c: {steps: [{dephase: p}]}, ";
  const Study half = run_keys(pair +
                              "excess: c - 1/2}, find: {zero: p, from: 0, to: 1}, "
                              "solve: {prove: true}");
  const double p = 1 - std::sqrt(0.5 / std::sin(1.4));
  CHECK(found(half, "p", 1) == Approx(p).margin(1e-7));
  CHECK(half.rows[1].at("proved_positive_at").get<double>() < p);
  CHECK(half.rows[1].at("proved_negative_at").get<double>() > p);

  const Study swept =
      run_keys(pair + "root: sqrt(c - 1/2)}, sweep: {quantities.c.steps.dephase: [0, 0.9]}");
  CHECK(swept.value(1) == Approx(std::sqrt(std::sin(1.4) - 0.5)).margin(1e-8));
  CHECK(swept.outcome.failed == 1);
  CHECK(swept.rows[2].at("status") == "converged");
  CHECK_THAT(swept.rows[3].at("error"), Catch::Contains("is not real"));
}

TEST_CASE("a study resumes, and does not depend on the threads") {
  const Scratch folder;
  const std::string keys = damped_pair +
                           "quantities: {e: {measure: entropy}, c: {measure: concurrence}, "
                           "d: c - e}, find: {maximum: {a: [0.1, 0.7]}, count: 3}, ";
  const auto out = folder.path() / "out";
  const RunOptions stored{.threads = 1, .output = out, .decompositions = true};
  CHECK(run_keys(keys + "sweep: {p: [0.1]}", stored, folder).outcome.computed == 3);
  const Study longer = run_keys(keys + "sweep: {p: [0.1, 0.2]}", stored, folder);
  CHECK(longer.outcome.reused == 3);
  CHECK(!longer.rows[2].contains("decomposition"));
  CHECK(exists(out / longer.rows[1].at("decomposition").get<std::string>()));
  const std::string rows = without_seconds(read_file(folder.path() / "out/results.jsonl"));

  // As after a kill between two rows of one search.
  std::string journal = read_file(folder.path() / "out/journal.jsonl");
  journal.erase(journal.rfind('\n', journal.size() - 2) + 1);
  folder.write("out/journal.jsonl", journal);
  RunOptions threaded = stored;
  threaded.threads = 3;
  CHECK(run_keys(keys + "sweep: {p: [0.1, 0.2]}", threaded, folder).outcome.computed == 3);
  CHECK(without_seconds(read_file(folder.path() / "out/results.jsonl")) == rows);

  threaded.overrides = {"find.maximum.a=[0.1, 0.6]"};
  CHECK(run_keys(keys + "sweep: {p: [0.1]}", threaded, folder).outcome.reused == 0);
}

TEST_CASE("what an analysis or a search adds reaches results.csv and the report") {
  const Scratch folder;
  const auto file = folder.write(
      "study.yaml",
      one_experiment("state: {family: w, n: 2}, measure: entropy") + "  - {" + damped_pair +
          "measure: concurrence, find: {zero: p, from: 0, to: 0.9}, sweep: {a: [1, 1.3]}}\n"
          "  - {state: {family: isotropic, d: 2, f: f}, measure: entropy, sweep: {f: [0.8, 1]},"
          " solve: {threshold: true, prove: true}}");
  const Study study = run_file(file, {.output = folder.path() / "out"});
  CHECK(study.rows[4].at("threshold").get<double>() == Approx(1.0 / 3).margin(1e-6));
  const std::vector<std::string> lines = lines_of(read_file(folder.path() / "out/results.csv"));
  CHECK_THAT(lines[0], Catch::StartsWith("experiment,a,p,f,value,") && Catch::Contains(",find,") &&
                           Catch::Contains(",threshold_lower,"));
  for (const std::string& line : lines) {
    int cells = 0;
    bool quoted = false;
    for (const char c : line) {
      quoted = quoted != (c == '"');
      cells += c == ',' && !quoted ? 1 : 0;
    }
    CHECK(cells == std::ranges::count(lines[0], ','));
  }
  CHECK_THAT(lines[2], Catch::StartsWith("experiment-2,1,0.64209"));
  CHECK_THAT(read_file(folder.path() / "out/plots/01-experiment-2.svg"), Catch::Contains(">p<"));
  CHECK_THAT(read_file(folder.path() / "out/plots/03-experiment-3.svg"),
             Catch::Contains(">threshold<") && Catch::Contains("proved interval"));
}

TEST_CASE("a stack keeps its times as an axis") {
  const Scratch folder;
  const std::string rows =
      ",1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0\n#,0.5,0,0,0.5,0,0,0,0,0,0,0,0,0.5,0,0,0.5\n"
      "@,0.5,0,0,0.25,0,0,0,0,0,0,0,0,0.25,0,0,0.5\n";
  const auto table = [&](const std::string& second, const std::string& third) {
    std::string text = "0" + rows;
    text.replace(text.find('#'), 1, second);
    return text.replace(text.find('@'), 1, third);
  };
  folder.write("run1.csv", table("0.25", "1.5"));
  folder.write("run2.csv", table("0.25", "1.5"));
  const Study study =
      run_keys("state: run1.csv, measure: concurrence", {.output = folder.path() / "out"}, folder);
  CHECK(study.rows.at(2).at("point") == Json{{"index", 2}, {"time", 1.5}});
  CHECK(study.value(2) == Approx(0.5).margin(1e-7));
  CHECK_THAT(read_file(folder.path() / "out/plots/01-experiment-1.svg"), Catch::Contains(">time<"));

  run_keys("state: 'run*.csv', measure: concurrence, summarize: file",
           {.output = folder.path() / "out"}, folder);
  CHECK(lines_of(read_file(folder.path() / "out/summary.csv")).size() == 4);

  folder.write(
      "named.json",
      R"({"tlist": [0.1, 0.7], "states": [[1, 0, 0, 0], [0.6, 0, 0, 0.8]], "dims": [2, 2]})");
  CHECK(found(run_keys("state: named.json, measure: entropy", {}, folder), "time", 1) == 0.7);
}

TEST_CASE("a mistake in a study is named with its line before any work starts") {
  const std::string study =
      "experiments:\n"
      "  - let: {loss: 0.3, rate: 2*loss}\n"
      "    state: {ket: [cos(a), 0, 0, sin(a)]}\n"
      "    steps: [{amplitude_damp: loss}]\n"
      "    quantities:\n"
      "      c: {measure: concurrence}\n"
      "      square: c^2\n"
      "    find: {maximum: {a: [0, pi/2]}, of: square}\n"
      "    sweep: {loss: [0.1, 0.2]}\n";
  const std::vector<std::array<std::string, 3>> mistakes{{
      {"2*loss", "2*los", "2: let.rate: '2*los' is not a number: unknown name 'los'"},
      {"2*loss", "2*rate", "2: let.rate: 'rate' depends on itself"},
      {"rate:", "pi:", "2: let.pi: 'pi' has a meaning in expressions"},
      {"rate:", "the-rate:", "2: let.the-rate: 'the-rate' is no name"},
      {"sin(a)", "sin(b)", "3: state.ket."},
      {"damp: loss", "damp: 6*loss", "4: steps.0.p: 'p' must be a number from 0 to 1, not '1.2"},
      {"damp: loss", "damp: a + loss", "4: steps.0.p: 'p' must be a number from 0 to 1, not '1.67"},
      {"{measure: concurrence}", "{}", "6: quantities.c: 'measure' is missing"},
      {"{measure:", "{mesure:", "6: quantities.c.mesure: unknown quantity key 'mesure'"},
      {"{measure: concurrence}", "concurrence", "6: quantities.c: 'concurrence' names no other"},
      {"c^2", "c^2 + d", "7: quantities.square: 'c^2 + d' is no formula: unknown name 'd'"},
      {"c^2", "c^^2", "7: quantities.square: 'c^^2' is no formula"},
      {"rate:", "square:", "7: quantities.square: 'let' or 'find' has this name already"},
      {"maximum", "max", "8: find.max: unknown find key 'max'"},
      {"{a: [", "{b: [", "8: find: no expression uses 'b'"},
      {"[0, pi/2]", "[0]", "8: find.maximum.a: a range is [FROM, TO]"},
      {"[0, pi/2]", "[1, 1]", "8: find.maximum.a: the two ends of the range are equal"},
      {"of: square", "of: squre", "8: find.of: unknown quantity 'squre'; did you mean 'square'?"},
      {"of: square", "zero: a", "8: find: give one of 'zero', 'maximum' and 'minimum'"},
      {"sweep: {loss", "sweep: {a", "9: sweep.a: 'find' searches for this name already"},
      {"sweep: {loss", "sweep: {let.los", "9: sweep.let.los: no expression uses this name"},
      {"sweep: {loss", "sweep: {rate", "9: sweep.rate: no expression uses this name"},
  }};
  const RunOptions checking{.dry_run = true};
  CHECK(refusal(study, checking) == "accepted");
  for (const auto& [from, to, message] : mistakes) {
    std::string wrong = study;
    CHECK_THAT(refusal(wrong.replace(wrong.find(from), from.size(), to), checking),
               Catch::StartsWith("study.yaml:" + message));
  }
  CHECK_THAT(refusal(study, {.overrides = {"los=1"}}), Catch::Contains("did you mean 'loss'?"));
  CHECK_THAT(refusal(study, {.overrides = {"let.los=1"}}), Catch::Contains("no expression uses"));
  CHECK_THAT(refusal(study, {.overrides = {"a=1"}}), Catch::Contains("searches for 'a'"));
  CHECK(refusal(study, {.overrides = {"find=null", "a=1"}}) == "accepted");
}

}  // namespace
}  // namespace qroof::test
