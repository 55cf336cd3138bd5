// Everything that one point needs to be solved.
#pragma once

#include <functional>
#include <optional>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/core/roof/solve.hpp"
#include "engine/pipeline/plan/digest.hpp"
#include "engine/pipeline/plan/recipe.hpp"

namespace qroof::pipeline {

struct PointResult {
  Result roof;
  std::optional<CountStatistics> from_counts{};

  [[nodiscard]] const CountStatistics* statistics() const {
    return from_counts ? &*from_counts : nullptr;
  }
};

struct Job {
  /// From an experiment with its swept keys set. Checks every key, but builds no state.
  Job(const Node& point, Inputs& inputs, std::size_t sample);

  /// Builds the state, and blames one of the point's `keys` if the solver would refuse it.
  void check_state(const Value& keys, const std::string& description,
                   const std::function<bool()>& interrupted) const;
  /// `options.on_progress` can also stop the building of the state, from any thread.
  [[nodiscard]] PointResult run() const;
  /// The closed form for this result, if one applies.
  [[nodiscard]] std::optional<double> exact(const Result& result) const;

  Recipe state;
  MeasureSource measure;
  OptimizerSource optimizer;
  SolveOptions options;
  CountsOptions counts_options;
  Digest key{};  ///< of all that the result depends on
};

}  // namespace qroof::pipeline
