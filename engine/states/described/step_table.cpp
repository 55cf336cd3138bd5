// The steps by name, and the keys of each.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "engine/core/roof/spectrum.hpp"
#include "engine/states/described/recipe.hpp"
#include "engine/states/families.hpp"
#include "engine/states/steps.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::described {
namespace {

using Action = std::function<Matrix(const Matrix&, Warnings&)>;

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
  return
      [dims = recipe.dims, p = step.at("p").real(0, 1), on = subsystems_or_all(step, recipe.dims)](
          const Matrix& state, Warnings&) { return channel(state, dims, p, on); };
}

Action read_white_noise(const Value& step, Recipe& recipe, MatrixFiles& /*files*/) {
  require_room(step, recipe);
  return [p = step.at("p").real(0, 1)](const Matrix& state, Warnings&) {
    return add_white_noise(state, p);
  };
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
  return [=, dims = recipe.dims](const Matrix& state, Warnings&) {
    if (together) return apply_kraus(state, dims, operators, on);
    Matrix rho = state;
    for (const Index s : on) rho = apply_kraus(rho, dims, operators, {s});
    return rho;
  };
}

Action read_trace_out(const Value& step, Recipe& recipe, MatrixFiles& /*files*/) {
  const Dims dims = std::exchange(recipe.dims, {});
  const std::vector<Index> traced = step.at("subsystems").subsystems(dims.size());
  for (Index s = 0; s < static_cast<Index>(dims.size()); ++s) {
    if (std::find(traced.begin(), traced.end(), s) == traced.end()) recipe.dims.push_back(dims[s]);
  }
  if (recipe.dims.empty()) step.fail("no subsystem would be left");
  recipe.dimension = total_dimension(recipe.dims);
  require_room(step, recipe);
  return [=](const Matrix& state, Warnings&) { return partial_trace(state, dims, traced); };
}

Action read_permute(const Value& step, Recipe& recipe, MatrixFiles& /*files*/) {
  const Dims dims = recipe.dims;
  const std::vector<Index> order = step.at("order").subsystems(dims.size());
  if (order.size() != dims.size()) {
    step.at("order").fail(fmt::format("the order must name all {} subsystems", dims.size()));
  }
  for (std::size_t s = 0; s < dims.size(); ++s) recipe.dims[s] = dims[order[s]];
  return [=](const Matrix& state, Warnings&) { return permute_subsystems(state, dims, order); };
}

/// The state that `density_eig` makes of a matrix; a ket if it is pure.
Matrix cleaned(const Matrix& state, const SpectrumOptions& options, Warnings& warnings) {
  const Spectrum spectrum = density_eig(state, options);
  warnings.insert(warnings.end(), spectrum.warnings.begin(), spectrum.warnings.end());
  return spectrum.rank() == 1 ? spectrum.vectors : spectrum.density_matrix();
}

Action read_truncate(const Value& step, Recipe& recipe, MatrixFiles& /*files*/) {
  SpectrumOptions options{.input_may_be_rounded = recipe.may_be_rounded};
  if (const auto cutoff = step.find("cutoff")) options.cutoff = cutoff->real(0, 1);
  if (step.find("rank") || !step.find("cutoff")) options.max_rank = step.at("rank").integer(1);
  return [=](const Matrix& state, Warnings& warnings) { return cleaned(state, options, warnings); };
}

struct StepKind {
  const char* name;
  std::vector<std::string> keys;  ///< the main one first
  Action (*read)(const Value&, Recipe&, MatrixFiles&);
};

const std::array<StepKind, 8> step_kinds{{
    {"depolarize", {"p", "subsystems"}, read_noise<depolarize>},
    {"dephase", {"p", "subsystems"}, read_noise<dephase>},
    {"amplitude_damp", {"p", "subsystems"}, read_noise<amplitude_damp>},
    {"white_noise", {"p"}, read_white_noise},
    {"kraus", {"file", "operators", "subsystems", "variable", "imag"}, read_kraus},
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

void Recipe::depend_on(const StoredMatrix& stored) {
  fingerprints += stored.fingerprint;
  for (const std::string& warning : stored.warnings) {
    if (std::count(warnings.begin(), warnings.end(), warning) == 0) warnings.push_back(warning);
  }
}

void Recipe::mend() {
  if (!measured) return;
  build = [saved = std::move(build), options = SpectrumOptions{.repair = repair}](Warnings& all) {
    return cleaned(saved(all), options, all);
  };
  measured = repair = false;
  as_given = nullptr;
}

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
  Action action = kind.read(step, recipe, files);
  recipe.build = [before = std::move(recipe.build), action = std::move(action)](Warnings& all) {
    return action(before(all), all);
  };
}

}  // namespace qroof::described
