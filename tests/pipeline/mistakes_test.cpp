// Each mistake is named with its place before any work starts, and files as people save them work.
#include <array>
#include <catch2/catch.hpp>

#include "engine/core/roof/random.hpp"
#include "tests/pipeline/support.hpp"

namespace qroof::test {
namespace {

const std::string clean_pipeline =
    "version: 1\n"
    "experiments:\n"
    "  - name: noisy\n"
    "    state: {family: isotropic, d: 2, f: 1}\n"
    "    steps:\n"
    "      - dephase: {p: 0.2}\n"
    "    measure: concurrence\n"
    "    optimizer: {name: lbfgs, max_iterations: 500}\n"
    "    solve: {restarts: 1}\n"
    "    sweep:\n"
    "      state.f: {from: 0.9, to: 1, count: 2}\n";

std::string edited(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

TEST_CASE("a mistake gives file, line, key and the nearest valid name") {
  const std::vector<std::array<const char*, 3>> mistakes{{
      {"version: 1", "```yaml", "1: not valid YAML: unknown token at '```yaml'"},
      {"version: 1", "version: 2", "1: version: this qroof reads pipelines of version 1, not 2"},
      {"experiments", "Experiments",
       "2: Experiments: unknown key 'Experiments'; did you mean 'experiments'?"},
      {"isotropic", "isotopic",
       "4: state.family: unknown family 'isotopic'; did you mean 'isotropic'?"},
      {"family", "famly", "4: state.famly: unknown state key 'famly'; did you mean 'family'?"},
      {"d: 2,", "", "4: state: 'd' is missing"},
      {"d: 2", "d: 2.5", "4: state.d: 'd' must be an integer, at least 2, not '2.5'"},
      {"d: 2", "d: 100000", "4: state: the dimension 100000^2 is above the limit of 4096"},
      {"d: 2", "d: 2, dims: [2, 3]", "4: state.dims: dims 2,3 multiply to 6"},
      {"d: 2", "d: 2, d: 3", "4: 'd' is given twice"},
      {"dephase", "dephasing",
       "6: steps.0.name: unknown step 'dephasing'; did you mean 'dephase'?"},
      {"p: 0.2", "p: .nan", "6: steps.0.p: 'p' must be a number from 0 to 1, not '.nan'"},
      {"p: 0.2", "p: 0,2", "6: steps.0.2: unknown dephase key '2'"},
      {"p: 0.2", "p: 0.2, subsystems: [2]", "6: steps.0.subsystems: [2] must name different"},
      {"concurrence", "concurence",
       "7: measure.name: unknown measure 'concurence'; did you mean 'concurrence'?"},
      {"concurrence", "{name: renyi, alfa: 2}",
       "7: measure.alfa: unknown renyi parameter 'alfa'; did you mean 'alpha'?"},
      {"concurrence", "tangle", "7: measure: "},
      {"concurrence", "!include x", "7: the tag '!include' has no meaning"},
      {"    measure", "\tmeasure", "7: indented with a tab"},
      {"    measure", "\u00a0\u00a0  measure", "7: indented with a no-break space"},
      {"max_iterations", "max_iter",
       "8: optimizer.max_iter: unknown lbfgs parameter 'max_iter'; did you mean 'max_iterations'?"},
      {"restarts", "restart",
       "9: solve.restart: unknown solve key 'restart'; did you mean 'restarts'?"},
      {"restarts: 1", "cardinality: 1",
       "9: solve.cardinality: the cardinality 1 is below the rank 4"},
      {"sweep", "sweeps", "10: sweeps: unknown experiment key 'sweeps'; did you mean 'sweep'?"},
      {"state.f", "state.ff", "11: state.ff: unknown isotropic key 'ff'; did you mean 'f'?"},
      {"state.f", "steps.1.p", "11: unknown steps item '1'"},
      {"to: 1,", "to: 1.1,", "11: state.f: 'f' must be a number from 0 to 1, not '1.1'"},
      {"count", "cnt", "11: sweep.state.f.cnt: unknown range key 'cnt'; did you mean 'count'?"},
      {"{from: 0.9, to: 1, count: 2}", "[]", "11: sweep.state.f: the list is empty"},
      {"count: 2}", "count: 9000}\n      seed: {from: 1, to: 9000, step: 1}",
       "3: with 'noisy' the pipeline has more than"},
      {"count: 2}", "count: 2}\n---\nseed: 2", "13: a second YAML document starts here"},
      {"    solve", "    description: \"open\n    solve",
       "12: not valid YAML: a quote before here is never closed"},
  }};
  for (const auto& mistake : mistakes) {
    const Scratch folder;
    const RunOptions options{.output = folder.path() / "out"};
    CHECK_THAT(refusal(edited(clean_pipeline, mistake[0], mistake[1]), options, folder),
               Catch::StartsWith(std::string("study.yaml:") + mistake[2]));
    CHECK_FALSE(exists(options.output));
  }
}

TEST_CASE("a mistake in --set names the flag") {
  const auto set = [](const std::string& text) {
    return refusal(clean_pipeline, {.overrides = {text}});
  };
  CHECK_THAT(set("state.d=x"), Catch::StartsWith("--set state.d=x: state.d: 'd' must be"));
  CHECK_THAT(set("noisey.seed=1"), Catch::Contains("did you mean 'noisy'?"));
  CHECK_THAT(set("sweep.state.d.count=3"), Catch::Contains("no experiment sweeps this key"));
  CHECK_THROWS_WITH(run_file(config("paper.yaml"), {.overrides = {"state.p=0.8"}}),
                    Catch::Contains("NAME.state.p is for one"));
  CHECK_THAT(set("state.d"), Catch::Contains("expected KEY=VALUE"));
}

TEST_CASE("states that do not fit together are refused") {
  const Scratch folder;
  write_werner_stack(folder, "bad.npy", {1.3});
  write_werner_stack(folder, "two.npy", {0.1, 0.2});
  write_array(folder, "ket.npy", {16}, {0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0});
  const std::vector<std::array<const char*, 2>> mistakes{{
      {"state: none.npy", "none.npy"},
      {"state: 'none*.npy'", "no file matches"},
      {"state: bad.npy", "bad.npy in experiment-1: not a density matrix"},
      {"state: bad.npy", "; 'repair: true' takes"},
      {"state: {file: two.npy, index: 2}", "the last index in two.npy is 1"},
      {"state: ket.npy, steps: [dephase: 0.1]", "steps need 'dims'"},
      {"state: {mixture: [{file: two.npy}]}", "2 matrices where one is needed"},
      {"state: {mixture: [{family: w, n: 2, weight: 0.5}]}", "the weights sum to 0.5"},
      {"state: {mixture: [{family: w, n: 2, weight: 0.5}, {family: w, n: 3}]}", "dimension 8"},
      {"state: {family: thermal, temperature: 1, hamiltonian: {XX: 1, Z: 1}}", "each of the 2"},
      {"state: {family: w, n: 2}, steps: [trace_out: [0, 1]]", "no subsystem would be left"},
      {"state: {family: w, n: 2}, steps: [kraus: {operators: [[[1, 0], [0, 2]]]}]", "the trace"},
      {"state: {family: w, n: 2}, summarize: true", "no stack or glob"},
  }};
  for (const auto& mistake : mistakes) {
    CHECK_THAT(refusal(one_experiment(std::string("measure: entropy, ") + mistake[0]), {}, folder),
               Catch::StartsWith("study.yaml:2: ") && Catch::Contains(mistake[1]));
  }
}

TEST_CASE("size, nesting and alias expansion have limits") {
  std::string aliases = "definitions:\n  a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n";
  for (int level = 1; level < 12; ++level) {
    const std::string below = "*a" + std::to_string(level - 1);
    aliases += edited("  aN: &aN [B, B, B, B, B, B, B, B, B, B]\n", "N", std::to_string(level));
    aliases = edited(aliases, "B", below);
  }
  CHECK_THAT(refusal(aliases), Catch::Contains("with its aliases expanded"));
  CHECK_THAT(refusal("a: &a [*a]"), Catch::Contains("refers to the value that holds it"));
  CHECK_THAT(refusal("a: " + std::string(100, '[') + std::string(100, ']')),
             Catch::Contains("nested deeper than the limit"));
  CHECK_THAT(refusal(std::string(1'000'000, '[')), Catch::StartsWith("study.yaml: nested deeper"));
  CHECK_THAT(refusal(std::string(2 << 20, '#')), Catch::Contains("too large"));
  CHECK_THAT(refusal("# nothing\n"), Catch::Contains("the pipeline is empty"));
  CHECK_THAT(refusal(","), Catch::Contains("not valid YAML"));
}

TEST_CASE("a pipeline reads the same however an editor saved it") {
  std::string utf16 = "\xFF\xFE";
  for (const char c : clean_pipeline) utf16 += {c, '\0'};
  const Scratch folder;
  const double clean = run_file(folder.write("clean.yaml", clean_pipeline)).value(1);
  CHECK(clean == Approx(0.64).margin(1e-8));
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + clean_pipeline, utf16, edited(clean_pipeline, "\n", "\r\n"),
        edited(clean_pipeline, "\n", "\r"), edited(clean_pipeline, "\n", " \n\n"),
        "# caf\xE9\n---\n" + clean_pipeline + "...\n", edited(clean_pipeline, "0.2", "'2E-1'"),
        clean_pipeline.substr(0, clean_pipeline.size() - 1)}) {
    CHECK(run_file(folder.write("saved.yaml", saved)).value(1) == clean);
  }
}

TEST_CASE("a pipeline in a code page gets a warning, since its names may be misread") {
  const std::string keys = "state: {family: w, n: 2}, measure: entropy, name: caf";
  const Study guessed = run_keys(keys + "\xE9");
  CHECK(guessed.rows.at(0).at("experiment") == "café");
  CHECK_THAT(guessed.warnings.at(0), Catch::Contains("is not UTF-8"));
  CHECK(run_keys(keys + "é").warnings.empty());
}

TEST_CASE("a damaged pipeline is accepted or refused, and nothing else happens") {
  const std::string letters = " \n:-,[]{}&*!|>'\"#.0e";
  Random random(11);
  int refused = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::string text = clean_pipeline;
    for (int edit = 0; edit <= trial % 3; ++edit) {
      text.replace(random.below(std::ssize(text)), random.below(3), 1,
                   letters[random.below(std::ssize(letters))]);
    }
    INFO(text);
    const std::string answer = refusal(text, {.dry_run = true});
    if (answer == "accepted") continue;
    CHECK_THAT(answer, Catch::StartsWith("study.yaml:"));
    ++refused;
  }
  CHECK(refused > 200);
}

}  // namespace
}  // namespace qroof::test
