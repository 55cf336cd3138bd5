#include "engine/request/request.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <utility>

#include "engine/analysis/threshold/threshold.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/host/arguments.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/options.hpp"
#include "engine/io/results/result_file.hpp"
#include "engine/io/states/matrix_settings.hpp"

namespace qroof::request {
namespace {

/// A matrix from a file is written out, and joins the data that `recipe` depends on.
Settings plugin_settings(const Value& block, const Plugin& plugin, Inputs& inputs, Recipe& recipe) {
  Settings settings;
  for (const Value& entry : block.entries()) {
    // A second `name` is a parameter.
    if (&entry.node() == block.node().find("name")) continue;
    const std::string& key = entry.node().key;
    const bool matrix = takes_matrix(plugin.info(), key);
    if (matrix && entry.is(Node::Kind::map)) {
      entry.allow("matrix key", {"file", "variable", "imag", "index"});
      const StoredMatrix& stored = only_member(inputs.operators(entry), entry);
      settings[key] = matrix_setting(*stored.matrix);
      recipe.depend_on(stored);
    } else if (matrix && entry.is(Node::Kind::scalar) && names_matrix_file(entry.text())) {
      const StoredMatrix& stored = inputs.matrix_parameter(plugin.info(), entry);
      settings[key] = stored.label;
      recipe.depend_on(stored);
    } else if (key == "cut" && entry.node().place.first_subsystem > 0) {
      settings[key] = "[" + format_dims(entry.subsystems(recipe.dims.size())) + "]";
    } else {
      const std::vector<Parameter>& all = plugin.info().parameters;
      const auto declared = std::ranges::find(all, key, &Parameter::name);
      settings[key] = declared != all.end() ? entry.setting(*declared) : entry.setting();
    }
  }
  return settings;
}

}  // namespace

std::vector<std::string> parameter_names(const Plugin& plugin) {
  std::vector<std::string> names;
  for (const Parameter& parameter : plugin.info().parameters) names.push_back(parameter.name);
  return names;
}

const UsedPlugin& named_plugin(const Value& keys, PluginKind kind, Inputs& inputs) {
  const std::string key = kind_name(kind);
  if (kind == PluginKind::optimizer && !(keys.find(key) && keys.at(key).find("name"))) {
    return inputs.plugin(kind, default_optimizer);
  }
  const Value name = keys.at(key).at("name");
  return *name.blame([&] { return &inputs.plugin(kind, name.text()); });
}

Request::Request(const Node& tree, Inputs& inputs, std::size_t sample,
                 const MeasureMaker& function) {
  static const auto top_keys = option_keys({Section::experiment}, {"state", "measure", "solve"});
  static const auto solve_keys = option_keys({Section::solve});
  const Value keys(tree);
  keys.allow("key", top_keys);
  const Value state_keys = keys.at("state");
  const UsedPlugin* measures =
      function ? nullptr : &named_plugin(keys, PluginKind::measure, inputs);
  const UsedPlugin& optimizes = named_plugin(keys, PluginKind::optimizer, inputs);
  const AssumeDims assume = [&](Index dimension) {
    return function ? Dims{dimension} : measures->plugin.resolve_dims(dimension, {});
  };

  Choices choices = inputs.no_choices();
  state = read_source(keys, inputs, assume, sample, choices);
  if (state.dims.empty()) state.dims = state_keys.blame([&] { return assume(state.dimension); });
  measure = function ? function(state.dims) : keys.at("measure").blame([&] {
    state.fingerprints += measures->fingerprint;
    return measures->plugin.measure(
        state.dims, plugin_settings(keys.at("measure"), measures->plugin, inputs, state));
  });
  if (!function) measure_on_sides = support::measure_on_sides(measures->plugin, measure.settings);
  const std::optional<Value> optimizer_keys = keys.find("optimizer");
  optimizer = optimizer_keys.value_or(keys).blame([&] {
    state.fingerprints += optimizes.fingerprint;
    return optimizes.plugin.optimizer(
        optimizer_keys ? plugin_settings(*optimizer_keys, optimizes.plugin, inputs, state)
                       : Settings());
  });

  apply_options(keys, Section::experiment, choices);
  const auto provers = [&](const std::vector<std::string>& names) {
    const UsedProvers& used = inputs.provers(names);
    state.fingerprints += used.fingerprints;
    return used.sources;
  };
  if (const auto solve = keys.find("solve")) {
    solve->allow("solve key", solve_keys);
    apply_options(*solve, Section::solve, choices);
    if (const auto& names = choices.provers) {
      choices.solve.provers =
          solve->find("prove").value_or(*solve).blame([&] { return provers(*names); });
    }
  }
  options = std::move(choices.solve);
  options.spectrum.repair = state.repair;
  options.spectrum.input_may_be_rounded = state.may_be_rounded;
  threshold = choices.threshold;
  provers_named = choices.provers && !choices.provers->empty();
  if (state.means || (state.counts && state.counts->partial)) {
    keys.find("solve").value_or(state_keys).blame([&] {
      if (threshold)
        throw SettingError("threshold",
                           "a threshold needs the whole state, and not some of its means");
      check_partial_options(options);
    });
  }
  if (threshold) keys.at("solve").at("threshold").blame([&] { check_threshold(measure, options); });
  if (!state.counts) return;
  counts_options = std::move(choices.counts);
  state_keys.blame([&] { check_options(counts_options); });
  counts_options.provers = options.provers.empty() ? provers({}) : options.provers;
}

double prepare_in_time(double time_limit, const std::function<bool()>& interrupted,
                       const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  const auto seconds = [&] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  std::atomic<bool> stopped = false;
  const Cancellation cancellation([&] {
    // A limit of under a second still lets a small state be built, and so gives a result.
    if (interrupted() || (time_limit > 0 && seconds() > std::max(time_limit, 1.0))) stopped = true;
    return stopped.load();
  });
  try {
    work();
  } catch (const std::runtime_error&) {
    if (!stopped) throw;
  }
  if (!stopped) return seconds();
  if (interrupted()) throw Stopped("interrupted", "interrupted while the state was built");
  throw Stopped("time_limit", "the time limit was reached while the state was built");
}

Answer evaluate(const Request& request, SolveOptions options) {
  const Recipe& state = request.state;
  Warnings warnings = state.warnings;
  Answer answer;
  if (state.counts) {
    CountsResult fitted = roof_from_counts(*state.counts, request.measure, request.optimizer,
                                           options, request.counts_options);
    answer.roof = std::move(fitted.fit);
    answer.label = state.counts->label;
    answer.from_counts = std::move(fitted.statistics);
  } else if (state.means) {
    PartialResult found =
        roof_from_means(*state.means, request.measure, request.optimizer, options);
    answer.roof = std::move(found.least);
    answer.analyses.partial = std::move(found.fit);
  } else {
    Matrix built;
    Spectrum of_kets;
    if (!state.as_given) {
      const double seconds = prepare_in_time(
          options.time_limit, [&] { return options.on_progress && !options.on_progress({}); },
          [&] {
            const Team team(roof::threads_for(options));
            if (state.kets) {
              of_kets = state.spectrum(options.spectrum, warnings);
            } else {
              built = state.build(warnings);
            }
          });
      constexpr double no_time = 1e-9;  // 0 would lift the limit
      if (options.time_limit > 0)
        options.time_limit = std::max(options.time_limit - seconds, no_time);
    }
    const SolveOptions of_roof =
        request.threshold ? before_threshold(options, request.provers_named) : options;
    answer.roof = support::solve_on_supports(
        state.kets ? support::GivenState(std::move(of_kets))
                   : support::GivenState(state.as_given ? state.as_given.get() : &built),
        request.measure, request.measure_on_sides, request.optimizer, of_roof);
    answer.analyses.separability =
        request.threshold ? add_threshold(answer.roof, request.measure, request.optimizer, options)
                          : add_verdict(answer.roof, request.measure, options);
  }
  answer.roof.warnings.insert(answer.roof.warnings.begin(), warnings.begin(), warnings.end());
  return answer;
}

Record Answer::record(Detail detail) const {
  Record fields = record_of(roof, statistics(), detail, analyses);
  if (!label.empty()) fields.set("label", label);
  return fields;
}

void Answer::save(const std::filesystem::path& file, bool factors) const {
  save_result(file, roof, {.factors = factors, .statistics = statistics(), .analyses = &analyses});
}

}  // namespace qroof::request
