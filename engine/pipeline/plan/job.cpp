#include "engine/pipeline/plan/job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>

#include "engine/analysis/counts/design.hpp"
#include "engine/analysis/symmetry/symmetry.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/host/arguments.hpp"
#include "engine/io/states/matrix_settings.hpp"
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

/// A matrix parameter's FILE, @FILE or FILE:VARIABLE, as the keys `file` and `variable`.
Node matrix_file_keys(const Value& entry, const Inputs& inputs) {
  const Place& place = entry.node().place;
  std::string name = entry.text().substr(entry.text().starts_with('@') ? 1 : 0);
  Node keys{.place = place};
  if (const std::size_t colon = name.rfind(':');
      colon != std::string::npos && !inputs.has_file(name)) {
    keys.set("variable", Node::scalar(name.substr(colon + 1), place));
    name.resize(colon);
  }
  keys.set("file", Node::scalar(name, place));
  return keys;
}

/// A matrix from a file is written out, and joins the data that `recipe` depends on.
Settings plugin_settings(const Value& block, const Plugin& plugin, Inputs& inputs, Recipe& recipe) {
  Settings settings;
  for (const Value& entry : block.entries()) {
    const std::string& key = entry.node().key;
    if (key == "name") continue;
    const bool named = entry.is(Node::Kind::scalar) && names_matrix_file(entry.text());
    if (!takes_matrix(plugin.info(), key) || !(named || entry.is(Node::Kind::map))) {
      settings[key] = entry.setting();
      continue;
    }
    const Node keys = named ? matrix_file_keys(entry, inputs) : entry.node();
    const Value source = entry.with(keys);
    source.allow("matrix key", {"file", "variable", "imag", "index"});
    const StoredMatrix& stored = inputs.single_matrix(source, Content::operators);
    settings[key] = matrix_setting(stored.matrix);
    recipe.fingerprints += stored.fingerprint;
    recipe.build = [build = std::move(recipe.build), &stored](Warnings& warnings) {
      warnings.insert(warnings.end(), stored.warnings.begin(), stored.warnings.end());
      return build(warnings);
    };
  }
  return settings;
}

/// A Pauli string, or the keys `order` and `factors`.
Generator read_generator(const Value& given) {
  if (given.is(Node::Kind::scalar))
    return given.blame([&] { return pauli_generator(given.text()); });
  given.allow("generator key", {"order", "factors"});
  Generator g;
  if (const auto order = given.find("order")) g.order = order->integers(0);
  for (const Value& factor :
       given.find("factors") ? given.at("factors").list() : std::vector<Value>()) {
    const std::vector<double> numbers = factor.blame(
        [&] { return parse_value({.name = "factors", .type = Type::matrix}, factor.setting()); });
    g.factors.emplace_back(ConstMatrixView(as_complex(numbers.data() + 2),
                                           static_cast<Index>(numbers[0]),
                                           static_cast<Index>(numbers[1])));
  }
  return g;
}

void read_solve_options(const Value& solve, SolveOptions& options) {
  solve.allow("solve key", {"cardinality", "restarts", "refine", "concave", "accuracy",
                            "time_limit", "history", "prove", "whole_space", "symmetry"});
  if (const auto value = solve.find("cardinality")) options.cardinality = value->integer(0);
  if (const auto value = solve.find("restarts")) options.restarts = value->integer(1);
  if (const auto value = solve.find("accuracy")) options.accuracy = value->real(0);
  options.accuracy_given = solve.find("accuracy").has_value();
  if (const auto value = solve.find("time_limit")) options.time_limit = value->real(0);
  options.refine = solve.flag("refine", options.refine);
  options.concave = solve.flag("concave");
  options.keep_history = solve.flag("history");
  options.whole_space = solve.flag("whole_space");
  if (const auto symmetry = solve.find("symmetry");
      symmetry && (!symmetry->is_flag() || solve.flag("symmetry"))) {
    std::vector<Generator> generators;
    for (const Value& given :
         symmetry->is_flag() ? std::vector<Value>() : symmetry->one_or_more()) {
      generators.push_back(read_generator(given));
    }
    options.reduce = use_symmetry(std::move(generators));
  }
  solve.blame([&] { check_options(options); });
}

/// `prove` is true or false, or names the provers. Null if there is nothing to prove.
const UsedProvers* chosen_provers(const Value& solve, Inputs& inputs) {
  const std::optional<Value> prove = solve.find("prove");
  std::vector<std::string> names;
  if (!prove || prove->is_flag()) {
    if (!solve.flag("prove", solve.flag("whole_space"))) return nullptr;
  } else {
    for (const Value& name : prove->one_or_more()) names.push_back(name.text());
  }
  return prove.value_or(solve).blame([&] { return &inputs.provers(names); });
}

/// Of the keys `confidence` and `bootstrap`.
CountsOptions read_counts_options(const Value& state) {
  CountsOptions options;
  if (const auto value = state.find("confidence")) options.confidence = value->real();
  if (const auto value = state.find("bootstrap")) options.bootstrap = value->integer(0);
  state.blame([&] { check_options(options); });
  return options;
}

/// Builds a point's state until its time limit or an interruption. Then it throws `Stopped`, and
/// nothing of the work is used: a kernel that is cancelled leaves wrong numbers.
class Preparation {
 public:
  Preparation(double time_limit, std::function<bool()> interrupted)
      : time_limit_(time_limit), interrupted_(std::move(interrupted)) {}

  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  void run(const std::function<void()>& work) {
    const Cancellation cancellation([this] { return stops(); });
    try {
      work();
    } catch (const std::runtime_error&) {
      if (!stopped_) throw;
    }
    if (!stopped_) return;
    if (interrupted_()) throw Stopped("interrupted", "interrupted while the state was built");
    throw Stopped("time_limit", "the time limit was reached while the state was built");
  }

 private:
  bool stops() {
    // A limit of under a second still lets a small state be built, and so gives a result.
    if (interrupted_() || (time_limit_ > 0 && seconds() > std::max(time_limit_, 1.0)))
      stopped_ = true;
    return stopped_;
  }

  double time_limit_;
  std::function<bool()> interrupted_;
  std::atomic<bool> stopped_{false};
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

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
  if (state.counts && !steps.empty()) {
    steps[0].fail("counts take no steps: a bound from them is for the state that was measured");
  }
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

  measure = measure_keys.blame([&] {
    return measures.plugin.measure(state.dims,
                                   plugin_settings(measure_keys, measures.plugin, inputs, state));
  });
  optimizer = optimizer_keys.blame([&] {
    return optimizes.plugin.optimizer(
        plugin_settings(optimizer_keys, optimizes.plugin, inputs, state));
  });
  options.seed = keys.at("seed").seed();
  options.spectrum.repair = state.repair;

  std::string identity =
      engine_fingerprint() + measures.fingerprint + optimizes.fingerprint + state.fingerprints;
  if (const auto solve = keys.find("solve")) {
    read_solve_options(*solve, options);
    if (const UsedProvers* provers = chosen_provers(*solve, inputs)) {
      options.provers = provers->sources;
      identity += provers->fingerprints;
    }
  }
  if (state.counts) {
    if (options.reduce)
      keys.at("solve").at("symmetry").fail("a fit to counts has no exact symmetry");
    counts_options = read_counts_options(state_keys);
    const UsedProvers& all = inputs.provers({});
    counts_options.provers = options.provers.empty() ? all.sources : options.provers;
    identity += all.fingerprints;
  }
  append_canonical(point, identity);
  key = digest(identity);
}

void Job::check_state(const Value& keys, const std::string& description,
                      const std::function<bool()>& interrupted) const {
  Warnings ignored;
  Index rank = 0;
  try {
    Preparation(options.time_limit, interrupted).run([&] {
      if (state.counts) {
        (void)counts::Design(state.counts(ignored));
        return;
      }
      rank = density_eig(state.build(ignored), options.spectrum).rank();
    });
  } catch (const Stopped&) {
    return;  // the point itself will say so
  } catch (const InputError& error) {
    const Value given = keys.at("state");
    given.fail(
        fmt::format("{} in {}: {}", given.text_at("file", "the state"), description, error.what()));
  }
  if (options.cardinality > 0 && options.cardinality < rank && !options.reduce) {
    keys.at("solve")
        .at("cardinality")
        .fail(fmt::format("the cardinality {} is below the rank {} of {}", options.cardinality,
                          rank, description));
  }
}

PointResult Job::run() const {
  Preparation preparation(options.time_limit,
                          [&] { return options.on_progress && !options.on_progress({}); });
  Warnings warnings;
  Matrix built;
  preparation.run([&] { built = state.build(warnings); });
  SolveOptions rest = options;
  constexpr double no_time = 1e-9;  // 0 would lift the limit
  if (rest.time_limit > 0)
    rest.time_limit = std::max(rest.time_limit - preparation.seconds(), no_time);
  PointResult result;
  if (state.counts) {
    CountsResult fitted =
        roof_from_counts(state.counts(warnings), measure, optimizer, rest, counts_options);
    result = {std::move(fitted.fit), std::move(fitted.statistics)};
  } else {
    result.roof = solve(built, measure, optimizer, rest);
  }
  result.roof.warnings.insert(result.roof.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

std::optional<double> Job::exact(const Result& result) const {
  // That of a fit would pass for the true state's.
  if (state.counts) return std::nullopt;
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
