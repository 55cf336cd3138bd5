// The steps by name, and the keys of each.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "engine/core/roof/spectrum.hpp"
#include "engine/states/described/operator_terms.hpp"
#include "engine/states/described/recipe.hpp"
#include "engine/states/ensemble.hpp"
#include "engine/states/evolution.hpp"
#include "engine/states/families.hpp"
#include "engine/states/steps.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::described {
namespace {

using Change = std::function<Matrix(const Matrix&, Warnings&)>;

struct Action {
  Change on_state{};  ///< takes a density matrix or a ket
  Change on_kets{};   ///< takes and gives the kets of an ensemble; empty if the step needs ρ
  bool keeps_a_ket = false;  ///< whether one ket stays one
};

std::vector<Index> subsystems_or_all(const Value& step, const Dims& dims) {
  if (const auto listed = step.find("subsystems")) return listed->subsystems(dims.size());
  std::vector<Index> all(dims.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// A long ket may fit where its density matrix would not.
void require_room(const Value& step, const Recipe& recipe) {
  if (recipe.dimension > max_built_dimension) {
    step.fail(fmt::format("this step needs a density matrix of dimension {}, above the limit of {}",
                          recipe.dimension, max_built_dimension));
  }
}

template <auto channel>
Action read_noise(const Value& step, Recipe& recipe, MatrixFiles& /*files*/) {
  require_room(step, recipe);
  return {
      [dims = recipe.dims, p = step.at("p").real(0, 1), on = subsystems_or_all(step, recipe.dims)](
          const Matrix& state, Warnings&) { return channel(state, dims, p, on); }};
}

Action read_white_noise(const Value& step, Recipe& recipe, MatrixFiles& /*files*/) {
  require_room(step, recipe);
  return {[p = step.at("p").real(0, 1)](const Matrix& state, Warnings&) {
    return add_white_noise(state, p);
  }};
}

Action read_kraus(const Value& step, Recipe& recipe, MatrixFiles& files) {
  require_room(step, recipe);
  if (step.find("file").has_value() == step.find("operators").has_value()) {
    step.fail("give either 'file' or 'operators'");
  }
  std::vector<Matrix> operators;
  if (const auto written = step.find("operators")) {
    for (const Value& item : written->list()) operators.push_back(item.matrix());
  } else {
    for (const StoredMatrix& stored : files.operators(step)) {
      operators.push_back(*stored.matrix);
      recipe.depend_on(stored);
    }
  }
  step.blame([&] { check_kraus(operators); });

  const std::vector<Index> on = subsystems_or_all(step, recipe.dims);
  Dims levels;
  for (const Index s : on) levels.push_back(recipe.dims[s]);
  const Index size = operators[0].rows();
  const bool together = total_dimension(levels) == size;
  if (!together && levels != Dims(on.size(), size)) {
    step.fail(
        fmt::format("{0} × {0} operators fit subsystems of dims {1} neither together nor "
                    "one by one",
                    size, format_dims(levels)));
  }
  return {[=, dims = recipe.dims](const Matrix& state, Warnings&) {
    if (together) return apply_kraus(state, dims, operators, on);
    Matrix rho = state;
    for (const Index s : on) rho = apply_kraus(rho, dims, operators, {s});
    return rho;
  }};
}

Action read_evolve(const Value& step, Recipe& recipe, MatrixFiles& files) {
  states::Dynamics dynamics{.hamiltonian = {.dims = recipe.dims}};
  if (!step.find("hamiltonian") && !step.find("jumps"))
    step.fail("give a 'hamiltonian', 'jumps' or both");
  if (const auto terms = step.find("hamiltonian"))
    dynamics.hamiltonian = HamiltonianTerms(*terms).sum(recipe.dims, files, recipe);
  if (const auto jumps = step.find("jumps")) {
    for (const Value& jump : jumps->any_number()) {
      for (auto& each : read_jumps(jump, files, recipe)) dynamics.jumps.push_back(std::move(each));
    }
  }
  const double time = step.at("time").real(0);
  if (const double length = time * dynamics.rate_bound();
      !(length <= states::max_evolution_length)) {
    step.at("time").fail(fmt::format(
        "the time multiplied by the energies and rates is {:.3g}; above {:g}, rounding would "
        "spoil the state",
        length, states::max_evolution_length));
  }
  Action action{[=](const Matrix& state, Warnings&) { return evolve(state, dynamics, time); }};
  if (!dynamics.jumps.empty() || !recipe.ket_source()) require_room(step, recipe);
  if (!dynamics.jumps.empty()) return action;
  action.on_kets = [h = std::move(dynamics.hamiltonian), time](const Matrix& kets, Warnings&) {
    return evolve_kets(kets, h, time);
  };
  action.keeps_a_ket = true;
  return action;
}

Action reduce_to(const Value& step, Recipe& recipe, const std::vector<Index>& traced) {
  const Dims dims = std::exchange(recipe.dims, {});
  const std::vector<Index> kept = states::other_subsystems(dims, traced);
  for (const Index s : kept) recipe.dims.push_back(dims[s]);
  if (kept.empty()) step.fail("no subsystem would be left");
  recipe.dimension = total_dimension(recipe.dims);
  if (!recipe.ket_source()) require_room(step, recipe);
  return {
      [=](const Matrix& state, Warnings&) { return partial_trace(state, dims, traced); },
      [=](const Matrix& kets, Warnings&) { return states::kets_of_subsystems(kets, dims, kept); }};
}

Action read_trace_out(const Value& step, Recipe& recipe, MatrixFiles& /*files*/) {
  return reduce_to(step, recipe, step.at("subsystems").subsystems(recipe.dims.size()));
}

Action read_keep(const Value& step, Recipe& recipe, MatrixFiles& /*files*/) {
  const std::vector<Index> kept = step.at("subsystems").subsystems(recipe.dims.size());
  return reduce_to(step, recipe, states::other_subsystems(recipe.dims, kept));
}

Action read_permute(const Value& step, Recipe& recipe, MatrixFiles& /*files*/) {
  const Dims dims = recipe.dims;
  const std::vector<Index> order = step.at("order").subsystems(dims.size());
  if (order.size() != dims.size()) {
    step.at("order").fail(fmt::format("the order must name all {} subsystems", dims.size()));
  }
  for (std::size_t s = 0; s < dims.size(); ++s) recipe.dims[s] = dims[order[s]];
  return {
      [=](const Matrix& state, Warnings&) { return permute_subsystems(state, dims, order); },
      [=](const Matrix& kets, Warnings&) { return states::kets_of_subsystems(kets, dims, order); },
      true};
}

Action read_truncate(const Value& step, Recipe& recipe, MatrixFiles& /*files*/) {
  SpectrumOptions options{.input_may_be_rounded = recipe.may_be_rounded};
  if (const auto cutoff = step.find("cutoff")) options.cutoff = cutoff->real(0, 1);
  if (step.find("rank") || !step.find("cutoff")) options.max_rank = step.at("rank").integer(1);
  Action action{[=](const Matrix& state, Warnings& warnings) {
    return state_of(density_eig(state, options), warnings);
  }};
  if (recipe.dimension <= max_built_dimension) return action;
  action.on_kets = [=](const Matrix& kets, Warnings& warnings) {
    const Spectrum spectrum = states::spectrum_of_kets(kets, options);
    warnings.insert(warnings.end(), spectrum.warnings.begin(), spectrum.warnings.end());
    return states::kets_of(spectrum);
  };
  action.keeps_a_ket = true;
  return action;
}

struct StepKind {
  const char* name;
  std::vector<std::string> keys;  ///< the main one first
  Action (*read)(const Value&, Recipe&, MatrixFiles&);
};

const std::array<StepKind, 10> step_kinds{{
    {"depolarize", {"p", "subsystems"}, read_noise<depolarize>},
    {"dephase", {"p", "subsystems"}, read_noise<dephase>},
    {"amplitude_damp", {"p", "subsystems"}, read_noise<amplitude_damp>},
    {"white_noise", {"p"}, read_white_noise},
    {"kraus", {"file", "operators", "subsystems", "variable", "imag"}, read_kraus},
    {"evolve", {"time", "hamiltonian", "jumps"}, read_evolve},
    {"keep", {"subsystems"}, read_keep},
    {"trace_out", {"subsystems"}, read_trace_out},
    {"permute", {"order"}, read_permute},
    {"truncate", {"rank", "cutoff"}, read_truncate},
}};

void wrap_in_map(Node& node, const std::string& key) {
  Node map{.key = node.key, .place = node.place};
  map.set(key, std::move(node));
  node = std::move(map);
}

void expand_step(Node& step) {
  if (step.kind != Node::Kind::map || step.items.size() != 1 || step.find("name") != nullptr)
    return;
  Node body = std::move(step.items[0]);
  const std::string name = body.key;
  if (body.find("name") != nullptr) body.place.fail("the step '" + name + "' has a second name");
  if (body.kind != Node::Kind::map) wrap_in_map(body, main_step_key(name));
  step.items.clear();
  step.set("name", Node::scalar(name, body.place));
  step.items.insert(step.items.end(), body.items.begin(), body.items.end());
}

}  // namespace

std::string main_step_key(const std::string& name) {
  for (const StepKind& kind : step_kinds) {
    if (name == kind.name) return kind.keys[0];
  }
  return "value";
}

void expand_short_forms(Node& experiment) {
  for (Node& entry : experiment.items) {
    if (entry.kind == Node::Kind::scalar) {
      if (entry.key == "measure" || entry.key == "optimizer") wrap_in_map(entry, "name");
      if (entry.key == "state") wrap_in_map(entry, "file");
    } else if (entry.key == "steps" && entry.kind == Node::Kind::list) {
      for (Node& step : entry.items) expand_step(step);
    }
  }
}

void add_step(Recipe& recipe, const Value& step, MatrixFiles& files) {
  if (step.node().find("name") == nullptr) {
    step.fail("a step is one name with its keys, such as '- depolarize: {p: 0.1}'");
  }
  const StepKind& kind = choose(step.at("name"), "step", step_kinds);
  std::vector<std::string> keys = kind.keys;
  keys.emplace_back("name");
  step.allow(std::string(kind.name) + " key", keys);

  recipe.mend();
  recipe.family_roof = {};
  const Action action = kind.read(step, recipe, files);
  const auto after = [](const Recipe::Build& before, const Change& change) -> Recipe::Build {
    return [=](Warnings& all) { return change(before(all), all); };
  };
  if (!action.on_kets || !recipe.ket_source()) {
    recipe.build = after(recipe.build, action.on_state);
    recipe.kets = {};
    recipe.is_ket = false;
  } else if (recipe.is_ket && action.keeps_a_ket) {
    recipe.build = after(recipe.build, action.on_kets);
  } else {
    recipe.hold_by_kets(after(recipe.ket_source(), action.on_kets));
  }
}

}  // namespace qroof::described
