// The keys of `steps`.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <qroof/formats/entries.hpp>
#include <utility>

#include "engine/core/roof/spectrum.hpp"
#include "engine/pipeline/plan/recipe.hpp"
#include "engine/states/families.hpp"
#include "engine/states/steps.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::pipeline {
namespace {

using Action = std::function<Matrix(const Matrix&, Warnings&)>;

std::vector<Index> listed_subsystems(const Value& listed, const Dims& dims) {
  std::vector<Index> subsystems = listed.integers(0);
  listed.blame([&] { check_subsystems(dims, subsystems); });
  return subsystems;
}

std::vector<Index> subsystems_or_all(const Value& step, const Dims& dims) {
  if (const auto listed = step.find("subsystems")) return listed_subsystems(*listed, dims);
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
Action read_noise(const Value& step, Recipe& recipe, Inputs& /*inputs*/) {
  require_room(step, recipe);
  return
      [dims = recipe.dims, p = step.at("p").real(0, 1), on = subsystems_or_all(step, recipe.dims)](
          const Matrix& state, Warnings&) { return channel(state, dims, p, on); };
}

Action read_white_noise(const Value& step, Recipe& recipe, Inputs& /*inputs*/) {
  require_room(step, recipe);
  return [p = step.at("p").real(0, 1)](const Matrix& state, Warnings&) {
    return add_white_noise(state, p);
  };
}

/// In any notation that a state file may use: 0.6, 0.5-0.5i, sqrt(0.9).
Complex written_number(const Value& entry) {
  formats::Cursor in{entry.text()};
  const std::optional<Complex> z =
      entry.blame([&] { return formats::EntryParser().entry(in, {}); });
  if (!z || !in.done() || !std::isfinite(std::abs(*z))) {
    entry.fail(fmt::format("'{}' is not a number", entry.text()));
  }
  return *z;
}

Matrix written_matrix(const Value& value) {
  const std::vector<Value> rows = value.list();
  for (const Value& row : rows) {
    if (row.list().size() != rows.size()) row.fail("a Kraus operator must be square");
  }
  const auto size = static_cast<Index>(rows.size());
  Matrix matrix(size, size);
  for (Index i = 0; i < size; ++i) {
    Index j = 0;
    for (const Value& entry : rows[i].list()) matrix(i, j++) = written_number(entry);
  }
  return matrix;
}

Action read_kraus(const Value& step, Recipe& recipe, Inputs& inputs) {
  require_room(step, recipe);
  if (step.find("file").has_value() == step.find("operators").has_value()) {
    step.fail("give either 'file' or 'operators'");
  }
  std::vector<Matrix> operators;
  if (const auto written = step.find("operators")) {
    for (const Value& item : written->list()) operators.push_back(written_matrix(item));
  } else {
    for (const StoredMatrix& stored : inputs.matrices(step, Content::operators).members) {
      operators.push_back(stored.matrix);
      recipe.fingerprints += stored.fingerprint;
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

Action read_trace_out(const Value& step, Recipe& recipe, Inputs& /*inputs*/) {
  const Dims dims = std::exchange(recipe.dims, {});
  const std::vector<Index> traced = listed_subsystems(step.at("subsystems"), dims);
  for (Index s = 0; s < static_cast<Index>(dims.size()); ++s) {
    if (std::find(traced.begin(), traced.end(), s) == traced.end()) recipe.dims.push_back(dims[s]);
  }
  if (recipe.dims.empty()) step.fail("no subsystem would be left");
  recipe.dimension = total_dimension(recipe.dims);
  require_room(step, recipe);
  return [=](const Matrix& state, Warnings&) { return partial_trace(state, dims, traced); };
}

Action read_permute(const Value& step, Recipe& recipe, Inputs& /*inputs*/) {
  const Dims dims = recipe.dims;
  const std::vector<Index> order = listed_subsystems(step.at("order"), dims);
  if (order.size() != dims.size()) {
    step.at("order").fail(fmt::format("the order must name all {} subsystems", dims.size()));
  }
  for (std::size_t s = 0; s < dims.size(); ++s) recipe.dims[s] = dims[order[s]];
  return [=](const Matrix& state, Warnings&) { return permute_subsystems(state, dims, order); };
}

Action read_truncate(const Value& step, Recipe& /*recipe*/, Inputs& /*inputs*/) {
  SpectrumOptions options;
  if (const auto cutoff = step.find("cutoff")) options.cutoff = cutoff->real(0, 1);
  if (step.find("rank") || !step.find("cutoff")) options.max_rank = step.at("rank").integer(1);
  return [=](const Matrix& state, Warnings& warnings) { return cleaned(state, options, warnings); };
}

struct StepKind {
  const char* name;
  std::vector<std::string> keys;  ///< the main one first
  Action (*read)(const Value&, Recipe&, Inputs&);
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

}  // namespace

std::string main_step_key(const std::string& name) {
  for (const StepKind& kind : step_kinds) {
    if (name == kind.name) return kind.keys[0];
  }
  return "value";
}

void add_step(Recipe& recipe, const Value& step, Inputs& inputs) {
  if (step.node().find("name") == nullptr) {
    step.fail("a step is one name with its keys, such as '- depolarize: {p: 0.1}'");
  }
  const StepKind& kind = choose(step.at("name"), "step", step_kinds);
  std::vector<std::string> keys = kind.keys;
  keys.emplace_back("name");
  step.allow(std::string(kind.name) + " key", keys);

  recipe.mend();
  recipe.family_roof = {};
  Action action = kind.read(step, recipe, inputs);
  recipe.build = [before = std::move(recipe.build), action = std::move(action)](Warnings& all) {
    return action(before(all), all);
  };
}

}  // namespace qroof::pipeline
