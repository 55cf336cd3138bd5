// Expressions, their intervals, and the names of `let`.
#include <fmt/core.h>

#include <array>
#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "engine/states/expressions/interval.hpp"
#include "tests/pipeline/support.hpp"

namespace qroof::test {
namespace {

using described::Expression;

TEST_CASE("an expression follows the rules of arithmetic") {
  const std::vector<std::pair<const char*, Complex>> cases{
      {"1 + 2*3", 7},      {"1-2-3", -4},        {"8/4/2", 1},         {"-2^2", -4},
      {"2^3^2", 512},      {"2**-1", 0.5},       {"2*-x", -6},         {"1e-1*x", 0.3},
      {"(-1)^x", -1},      {"sqrt(-4)", {0, 2}}, {"exp(i*pi)", -1},    {"1 - 0.5i", {1, -0.5}},
      {"abs(3 + 4*i)", 5}, {"sin (π/6)", 0.5},   {"ln(exp(γ))", 0.25}, {"log2(8)", 3},
      {"max(1, x, 2)", 3}, {"floor(x/2)", 1},    {"exp(-1/0)", 0},     {"+x", 3}};
  for (const auto& [text, value] : cases) {
    INFO(text);
    CHECK(std::abs(Expression(text).value({{"x", 3}, {"γ", 0.25}}) - value) < 1e-15);
  }
}

TEST_CASE("an expression can do nothing but arithmetic, and says what is wrong") {
  const std::vector<std::pair<std::string, const char*>> cases{
      {"x = 2", "'=' is no operator"},
      {"x > 1 ? 1 : 0", "'>' is no operator"},
      {"rnd()", "there is no function 'rnd'"},
      {"2x", "a product needs its '*'"},
      {"1,5", "a comma stands outside"},
      {"1/2i", "write i/2 or 1/(2i)"},
      {"(1", "parenthesis"},
      {"y", "unknown name 'y'; did you mean 'x'?"},
      {"sin", "write sin(…)"},
      {"1/0", "not finite"},
      {"0/0", "undefined"},
      {"1e999", "out of range"},
      {"sqrt(-1)", "0+1i is not real"},
      {"", "empty"},
      {std::string(2000, '('), "at most 1000 characters"}};
  for (const auto& each : cases) {
    INFO(each.first);
    CHECK_THROWS_WITH(Expression(each.first).real({{"x", 3}}), Catch::Contains(each.second));
  }
}

TEST_CASE("an interval holds every value of its expression") {
  std::vector<std::string> texts{"a + b", "a - b", "a*b",  "a/b",       "a^b",       "a^2",
                                 "a^3",   "a^-1",  "a^-2", "min(a, b)", "max(a, b)", "-a^0.5"};
  for (const std::string name : described::function_names) {
    if (name != "min" && name != "max") texts.push_back(name + "(a)");
  }
  std::mt19937_64 random(3);
  const auto share = [&] { return static_cast<double>(random() >> 11) * 0x1p-53; };
  for (const std::string& text : texts) {
    INFO(text);
    const Expression expression(text);
    int bounded = 0;
    int outside = 0;
    for (int trial = 0; trial < 100; ++trial) {
      const double a = 6 * share() - 3;
      const double b = 6 * share() - 3;
      const double width = 4 * std::pow(share(), 4);
      const auto all = enclosure(expression, {{"a", {a, a + width}}, {"b", {b, b + width}}});
      bounded += all.high - all.low < 1 ? 1 : 0;
      for (const double s : {0.0, 1.0, share(), share()}) {
        const Complex y = expression.value({{"a", a + s * width}, {"b", b + share() * width}});
        outside += y.imag() == 0 && (y.real() < all.low || y.real() > all.high) ? 1 : 0;
      }
    }
    CHECK(outside == 0);
    CHECK(bounded > 10);
  }
  const auto nothing = enclosure(Expression("2*a^2 - a"), {{"a", {0, 0}}});
  CHECK((nothing.low == 0 && nothing.high == 0));
  const auto tenth = enclosure(Expression("3*0.1 - 0.3"), {});
  CHECK((tenth.low < 0 && tenth.high > 0 && tenth.high < 1e-15));
}

const std::string angled_pair = "state: {ket: [cos(a), 0, 0, sin(a)]}, measure: concurrence";

TEST_CASE("any number may be an expression of names, which are defined in any order") {
  const Study study = run_keys(
      "let: {p: q/2, q: 0.4, n: 2}, state: {family: ghz, n: n, dims: [n, 4/n]}, "
      "steps: [{dephase: {p: p, subsystems: [n - 1]}}], measure: {name: renyi, alpha: n, "
      "cut: [n - 2]}, solve: {restarts: n}, seed: 2*n");
  CHECK(study.value() == Approx(-std::log2(1 - 0.8 * 0.8 / 2)).margin(1e-8));
  CHECK(study.rows[0].at("parameters").at("alpha") == "2");
  CHECK(study.rows[0].at("seed") == 4);
}

TEST_CASE("a name wins over the imaginary unit of a file's notation, which stays otherwise") {
  const std::string state = "state: {matrix: [[0.6], [0], [0], [0.8*J]]}, measure: concurrence";
  CHECK(run_keys(state).value() == Approx(0.96).margin(1e-12));
  CHECK(run_keys("let: {J: 0}, state: {matrix: [[1], [0], [0], [J]]}, measure: concurrence")
            .value() == Approx(0).margin(1e-12));
  CHECK_THAT(refusal(one_experiment("let: {J: 1}, state: {ket: [0.6, 0, 0, 0.8J]}, "
                                    "measure: concurrence")),
             Catch::Contains("a product needs its '*'"));
}

TEST_CASE("names are swept and set, with or without 'let.'") {
  for (const std::string key : {"a", "let.a"}) {
    const Study study = run_keys(
        fmt::format("let: {{last: pi/4}}, {}, sweep: {{{}: [0, last/2, last]}}", angled_pair, key));
    CHECK(study.value(1) == Approx(std::sqrt(0.5)).margin(1e-12));
    CHECK(study.rows[2].at("point").at(key).get<double>() == Approx(std::atan(1.0)).margin(1e-15));
    const std::string swept = angled_pair + ", sweep: {a: {from: 0, to: pi/4, count: 5}}";
    const Study set = run_keys(swept, {.overrides = {key + "=pi/12"}});
    REQUIRE(set.rows.size() == 1);
    CHECK(set.value() == Approx(0.5).margin(1e-12));
    CHECK(run_keys(swept, {.overrides = {"sweep." + key + ".count=2"}}).rows.size() == 2);
    CHECK(run_keys(swept, {.overrides = {"sweep." + key + "=[0, 1, 2]"}}).rows.size() == 3);
  }
}

TEST_CASE("the pipeline's names serve the experiments that use them, and the resolved file runs") {
  const Scratch folder;
  const auto file =
      folder.write("study.yaml", "let: {a: turn/8, turn: pi}\n" + one_experiment(angled_pair) +
                                     "  - {let: {a: 0}, " + angled_pair + "}\n" +
                                     "  - {state: {family: w, n: 2}, measure: entropy}");
  const auto out = folder.path() / "out";
  const Study study = run_file(file, {.overrides = {"turn=2*pi"}, .output = out});
  CHECK(study.value(0) == Approx(1).margin(1e-12));
  CHECK(study.value(1) == Approx(0).margin(1e-12));
  CHECK(run_file(out / "pipeline.resolved.yaml", {.output = out}).outcome.reused == 3);
  CHECK(run_file(file, {.output = out}).outcome.reused == 2);
}

TEST_CASE("a name that picks a state from a file is not mistaken for another value of it") {
  const Scratch folder;
  write_werner_stack(folder, "k.npy", {0.2, 0.5});
  const Study study = run_keys(
      "state: {file: k.npy, index: k}, measure: concurrence, sweep: {k: [0, 1]}", {}, folder);
  CHECK(study.value(0) == Approx(0.2).margin(1e-7));
  CHECK(study.value(1) == Approx(0.5).margin(1e-7));
}

}  // namespace
}  // namespace qroof::test
