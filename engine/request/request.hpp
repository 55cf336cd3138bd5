// From a source, through its steps, to an answer. Every front end and every point of a pipeline
// takes this way:
//
//   const Answer answer = evaluate(Request(keys, inputs));
#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "engine/analysis/support/solve_on_supports.hpp"
#include "engine/io/results/record.hpp"
#include "engine/request/source.hpp"

namespace qroof::request {

/// Makes a measure that is a function in Python or Octave.
using MeasureMaker = std::function<MeasureSource(const Dims&)>;

struct Request {
  /// `tree` has the keys of an experiment in a pipeline, in their long forms; with a `function`
  /// they need no `measure`. Checks every key, but builds no state.
  Request(const Node& tree, Inputs& inputs, std::size_t sample = 0,
          const MeasureMaker& function = {});

  Recipe state;  ///< its fingerprints and warnings are also those of the plugins and their files
  MeasureSource measure;
  support::MeasureOnSides measure_on_sides;  ///< empty for a function
  OptimizerSource optimizer;
  SolveOptions options;
  CountsOptions counts_options;
  bool threshold = false;
  bool provers_named = false;
};

struct Answer {
  Result roof;
  std::optional<CountStatistics> from_counts{};
  std::string label{};  ///< of its group, if a file holds the counts of several states
  Analyses analyses{};

  [[nodiscard]] const CountStatistics* statistics() const {
    return from_counts ? &*from_counts : nullptr;
  }
  [[nodiscard]] Record record(Detail detail = Detail::series) const;
  void save(const std::filesystem::path& file, bool factors) const;
};

/// `options` are the request's, with the caller's threads and `on_progress`. That can also stop the
/// building of the state, from any thread.
Answer evaluate(const Request& request, SolveOptions options);
inline Answer evaluate(const Request& request) { return evaluate(request, request.options); }

/// Runs `work` and returns its seconds. At the time limit or an interruption it throws `Stopped`,
/// and nothing of the work may be used: a kernel that is cancelled leaves wrong numbers.
double prepare_in_time(double time_limit, const std::function<bool()>& interrupted,
                       const std::function<void()>& work);

std::vector<std::string> parameter_names(const Plugin& plugin);

/// The measure or optimizer that `keys` name.
const UsedPlugin& named_plugin(const Value& keys, PluginKind kind, Inputs& inputs);

}  // namespace qroof::request
