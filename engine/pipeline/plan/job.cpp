#include "engine/pipeline/plan/job.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/states/closed_forms.hpp"

namespace qroof::pipeline {
namespace {

const UsedPlugin& named_plugin(const Value& block, PluginKind kind, Inputs& inputs) {
  if (kind == PluginKind::optimizer && !block.find("name")) {
    return inputs.plugin(kind, default_optimizer);
  }
  const Value name = block.at("name");
  return *name.blame([&] { return &inputs.plugin(kind, name.text()); });
}

Settings plugin_settings(const Value& block) {
  Settings settings;
  for (const Value& entry : block.entries()) {
    if (entry.node().key != "name") settings[entry.node().key] = entry.setting();
  }
  return settings;
}

void read_solve_options(const Value& solve, SolveOptions& options) {
  solve.allow("solve key", {"cardinality", "restarts", "refine", "concave", "accuracy",
                            "time_limit", "history"});
  if (const auto value = solve.find("cardinality")) options.cardinality = value->integer(0);
  if (const auto value = solve.find("restarts")) options.restarts = value->integer(1);
  if (const auto value = solve.find("accuracy")) options.accuracy = value->real(0);
  if (const auto value = solve.find("time_limit")) options.time_limit = value->real(0);
  options.refine = solve.flag("refine", options.refine);
  options.concave = solve.flag("concave");
  options.keep_history = solve.flag("history");
  solve.blame([&] { check_options(options); });
}

bool can_be_split(Index dimension) {
  for (Index factor = 2; factor * factor <= dimension; ++factor) {
    if (dimension % factor == 0) return true;
  }
  return false;
}

/// Independent of the order of keys, and of quotes and comments.
void append_canonical(const Node& node, std::string& out) {
  out += fmt::format("{}:{}{}:{}{}(", node.key.size(), node.key, node.text.size(), node.text,
                     node.kind == Node::Kind::map);
  std::vector<const Node*> items;
  items.reserve(node.items.size());
  for (const Node& item : node.items) items.push_back(&item);
  if (node.kind == Node::Kind::map) {
    std::sort(items.begin(), items.end(), [](auto* a, auto* b) { return a->key < b->key; });
  }
  for (const Node* item : items) append_canonical(*item, out);
  out += ')';
}

}  // namespace

Job::Job(const Node& point, Inputs& inputs, std::size_t sample) {
  const Value keys(point);
  keys.allow("key", {"state", "steps", "measure", "optimizer", "solve", "seed"});
  const Value state_keys = keys.at("state");
  const Value measure_keys = keys.at("measure");
  const Value optimizer_keys = keys.at("optimizer");
  const UsedPlugin& measures = named_plugin(measure_keys, PluginKind::measure, inputs);
  const UsedPlugin& optimizes = named_plugin(optimizer_keys, PluginKind::optimizer, inputs);

  state = read_state(state_keys, inputs, measures.plugin, sample);
  const std::vector<Value> steps =
      keys.find("steps") ? keys.at("steps").list() : std::vector<Value>();
  if (state.dims.empty()) {
    state.dims =
        state_keys.blame([&] { return measures.plugin.resolve_dims(state.dimension, {}); });
    // Noise on 4,4 is not noise on 2,2,2,2, and only the user knows which is meant.
    if (!steps.empty() && std::any_of(state.dims.begin(), state.dims.end(), can_be_split)) {
      state_keys.fail(
          fmt::format("steps need 'dims' for a state of dimension {}", state.dimension));
    }
  }
  for (const Value& step : steps) add_step(state, step, inputs);

  measure = measure_keys.blame(
      [&] { return measures.plugin.measure(state.dims, plugin_settings(measure_keys)); });
  optimizer = optimizer_keys.blame(
      [&] { return optimizes.plugin.optimizer(plugin_settings(optimizer_keys)); });
  options.seed = keys.at("seed").seed();
  options.spectrum.repair = state.repair;
  if (const auto solve = keys.find("solve")) read_solve_options(*solve, options);

  std::string identity =
      engine_fingerprint() + measures.fingerprint + optimizes.fingerprint + state.fingerprints;
  append_canonical(point, identity);
  key = digest(identity);
}

void Job::check_state(const Value& keys, const std::string& description) const {
  Warnings ignored;
  Index rank = 0;
  try {
    rank = density_eig(state.build(ignored), options.spectrum).rank();
  } catch (const InputError& error) {
    const Value given = keys.at("state");
    given.fail(
        fmt::format("{} in {}: {}", given.text_at("file", "the state"), description, error.what()));
  }
  if (options.cardinality > 0 && options.cardinality < rank) {
    keys.at("solve")
        .at("cardinality")
        .fail(fmt::format("the cardinality {} is below the rank {} of {}", options.cardinality,
                          rank, description));
  }
}

Result Job::run() const {
  Warnings warnings;
  Result result = solve(state.build(warnings), measure, optimizer, options);
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

std::optional<double> Job::exact(const Result& result) const {
  // The formulas for two parties hold for either cut, and no other is possible there.
  const Dims& dims = state.dims;
  const std::string& name = measure.name;
  const auto rho = [&] { return result.spectrum.density_matrix(); };
  if (options.concave) {
    if (dims != Dims{2, 2} || name != "concurrence") return std::nullopt;
    return concurrence_of_assistance(rho());
  }
  if (state.family_roof) {
    if (const std::optional<double> roof = state.family_roof(name)) return roof;
  }
  if (dims == Dims{2}) return one_qubit_roof(name, rho());
  if (dims == Dims{2, 2}) return two_qubit_roof(name, rho());
  if (name == "gme-concurrence" && dims == Dims(dims.size(), 2) && result.rank > 1) {
    return gme_concurrence_x_state(rho());
  }
  return std::nullopt;
}

}  // namespace qroof::pipeline
