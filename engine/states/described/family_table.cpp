// The families by name, and the keys of each.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "engine/core/roof/random.hpp"
#include "engine/states/closed_forms.hpp"
#include "engine/states/described/recipe.hpp"
#include "engine/states/ensemble.hpp"
#include "engine/states/families.hpp"

namespace qroof::described {
namespace {

using Roof = std::optional<double>;

Recipe generated(const Dims& dims, std::function<Matrix()> make,
                 decltype(Recipe::family_roof) roof = {}) {
  return {.dimension = total_dimension(dims),
          .dims = dims,
          .build = [make = std::move(make)](Warnings&) { return make(); },
          .family_roof = std::move(roof)};
}

Recipe pure(const Dims& dims, std::function<Matrix()> make) {
  Recipe recipe = generated(dims, std::move(make));
  recipe.is_ket = true;
  return recipe;
}

Index qubit_count(const Value& state) { return state.at("n").integer(1); }

Dims given_dims(const Value& state) {
  const Value given = state.at("dims");
  Dims dims = given.integers(1);
  double dimension = 1;
  for (const Index d : dims) dimension *= static_cast<double>(d);
  if (dimension > max_built_dimension) {
    given.fail(
        fmt::format("the dimension {} is above the limit of {}", dimension, max_built_dimension));
  }
  return dims;
}

Recipe read_isotropic(const Value& state, MatrixFiles& /*files*/) {
  const Index d = state.at("d").integer(2);
  const double f = state.at("f").real(0, 1);
  return generated(
      equal_dims(2, d), [=] { return isotropic_state(d, f); },
      [=](const std::string& measure) { return isotropic_roof(measure, d, f); });
}

Recipe read_werner(const Value& state, MatrixFiles& /*files*/) {
  const Index d = state.at("d").integer(2);
  const double f = state.at("f").real(-1, 1);
  return generated(
      equal_dims(2, d), [=] { return werner_state(d, f); },
      [=](const std::string& measure) { return werner_roof(measure, f); });
}

Recipe read_ghz_w(const Value& state, MatrixFiles& /*files*/) {
  const double p = state.at("p").real(0, 1);
  return generated(
      equal_dims(3), [=] { return ghz_w_state(p); },
      [=](const std::string& measure) -> Roof {
        if (measure == "tangle") return tangle_ghz_w(p);
        return measure == "sqrt-tangle" ? Roof(sqrt_tangle_ghz_w(p)) : std::nullopt;
      });
}

Recipe read_ghz(const Value& state, MatrixFiles& /*files*/) {
  const Index n = qubit_count(state);
  const Index d = state.find("d") ? state.at("d").integer(2) : 2;
  return pure(states::ket_dims(n, d), [=] { return Matrix(ghz_state(n, d)); });
}

Recipe read_dicke(const Value& state, MatrixFiles& /*files*/) {
  const Index n = qubit_count(state);
  const bool w = state.at("family").text() == "w";
  const Index k = w ? 1 : state.at("k").integer(0, static_cast<double>(n));
  return pure(states::ket_dims(n), [=] { return Matrix(dicke_state(n, k)); });
}

Recipe read_graph(const Value& state, MatrixFiles& /*files*/) {
  const Index n = qubit_count(state);
  const Dims dims = states::ket_dims(n);
  std::vector<std::array<Index, 2>> edges;
  for (const Value& edge : state.at("edges").list()) {
    const std::vector<Index> ends = edge.subsystems(dims.size());
    if (ends.size() != 2) edge.fail("an edge is two qubits, such as [0, 1]");
    edges.push_back({ends[0], ends[1]});
  }
  return pure(dims, [ket = graph_state(n, edges)] { return Matrix(ket); });
}

Recipe read_cluster(const Value& state, MatrixFiles& /*files*/) {
  const Index n = qubit_count(state);
  const Index rows = state.find("rows") ? state.at("rows").integer(1) : 1;
  return pure(states::ket_dims(n), [ket = cluster_state(n, rows)] { return Matrix(ket); });
}

Recipe read_bell_diagonal(const Value& state, MatrixFiles& /*files*/) {
  const Value listed = state.at("weights");
  std::vector<Weight> given;
  for (const Value& weight : listed.list()) given.emplace_back(weight.real(0, 1));
  if (given.size() == 3) given.emplace_back();
  if (given.size() != 4) listed.fail("give the weights of Φ+, Φ−, Ψ+ and Ψ−, or the first three");
  const std::vector<double> w = complete_weights(listed, given);
  return generated({2, 2}, [=] { return bell_diagonal_state({w[0], w[1], w[2], w[3]}); });
}

Recipe read_horodecki(const Value& state, MatrixFiles& /*files*/) {
  const double a = state.at("a").real(0, 1);
  return generated({3, 3}, [=] { return horodecki_state(a); });
}

Recipe read_smolin(const Value& /*state*/, MatrixFiles& /*files*/) {
  return generated(equal_dims(4), smolin_state, [](const std::string& measure) {
    return measure == "geometric" ? Roof(0.5) : std::nullopt;
  });
}

Recipe read_dur(const Value& state, MatrixFiles& /*files*/) {
  const Index n = qubit_count(state);
  const double x = state.find("x") ? state.at("x").real(0, 1) : 1 / static_cast<double>(n + 1);
  return generated(
      equal_dims(n), [=] { return dur_state(n, x); },
      [=](const std::string& measure) {
        return measure == "geometric" && n >= 4 ? Roof(x / 2) : std::nullopt;
      });
}

Recipe read_random(const Value& state, MatrixFiles& /*files*/) {
  const Dims dims = given_dims(state);
  const Index d = total_dimension(dims);
  const Index rank = state.find("rank") ? state.at("rank").integer(1, static_cast<double>(d)) : d;
  const std::uint64_t seed = state.find("seed") ? state.at("seed").seed() : 1;
  return generated(dims, [=] {
    Random random(seed);
    return random_density_matrix(d, rank, random);
  });
}

Recipe read_maximally_mixed(const Value& state, MatrixFiles& /*files*/) {
  const Dims dims = given_dims(state);
  const Index d = total_dimension(dims);
  return generated(dims, [=] { return Matrix(Matrix::Identity(d, d) / static_cast<double>(d)); });
}

struct Family {
  const char* name;
  std::vector<std::string> keys;
  Recipe (*read)(const Value&, MatrixFiles&);
};

const std::array<Family, 15> families{{
    {"isotropic", {"d", "f"}, read_isotropic},
    {"werner", {"d", "f"}, read_werner},
    {"ghz-w", {"p"}, read_ghz_w},
    {"ghz", {"n", "d"}, read_ghz},
    {"w", {"n"}, read_dicke},
    {"dicke", {"n", "k"}, read_dicke},
    {"graph", {"n", "edges"}, read_graph},
    {"cluster", {"n", "rows"}, read_cluster},
    {"bell-diagonal", {"weights"}, read_bell_diagonal},
    {"horodecki", {"a"}, read_horodecki},
    {"smolin", {}, read_smolin},
    {"dur", {"n", "x"}, read_dur},
    {"random", {"rank", "seed"}, read_random},
    {"maximally-mixed", {}, read_maximally_mixed},
    {"thermal", {"hamiltonian", "temperature", "n", "spin", "levels"}, read_thermal_state},
}};

}  // namespace

std::vector<double> complete_weights(const Value& owner, const std::vector<Weight>& given) {
  double total = 0;
  int missing = 0;
  for (const Weight& weight : given) {
    total += weight.value_or(0);
    missing += weight ? 0 : 1;
  }
  if (missing > 1) owner.fail("only one weight may be left out");
  if (total > 1 + 1e-9 || (missing == 0 && total < 1 - 1e-9)) {
    owner.fail(fmt::format("the weights sum to {:.10g}, not 1", total));
  }
  std::vector<double> weights;
  weights.reserve(given.size());
  for (const Weight& weight : given) weights.push_back(weight.value_or(std::max(0.0, 1 - total)));
  return weights;
}

std::vector<std::string> family_keys() {
  std::vector<std::string> keys;
  for (const Family& family : families) {
    for (const std::string& key : family.keys) {
      if (std::find(keys.begin(), keys.end(), key) == keys.end()) keys.push_back(key);
    }
  }
  return keys;
}

Recipe read_family(const Value& state, MatrixFiles& files) {
  const Family& family = choose(state.at("family"), "family", families);
  std::vector<std::string> keys = family.keys;
  keys.insert(keys.end(), {"family", "dims", "trace_out"});
  state.allow(std::string(family.name) + " key", keys);
  return state.blame([&] { return family.read(state, files); });
}

}  // namespace qroof::described
