// One entry of `experiments`: its axes, and what to summarize and plot.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/pipeline/plan/axis.hpp"
#include "engine/pipeline/plan/keys.hpp"
#include "engine/pipeline/plan/search.hpp"

namespace qroof::pipeline {

// clang-format off
/// What a plot can show, in the order of `plotted_names`.
enum class Plotted : std::uint8_t {
  value, error, gap, iterations, evaluations, seconds, threshold, found, scan
};
inline constexpr std::array plotted_names{
  "value", "error", "gap", "iterations", "evaluations", "seconds", "threshold", "found", "scan"
};
// clang-format on

struct Plot {
  Plotted quantity = Plotted::value;
  bool logarithmic = false;
};

/// A position on each of an experiment's axes.
using Coordinates = std::vector<std::size_t>;

struct Experiment {
  std::string name;
  std::string description;
  Node keys;  ///< those that make a task, before the sweep sets any

  /// The swept keys; then `file` for a glob, `index` and perhaps `time` for a stack, and
  /// `quantity`.
  std::vector<Axis> axes;
  std::vector<KeyPath> swept;  ///< for each of the first axes
  std::optional<std::size_t> file_axis;
  std::optional<std::size_t> index_axis;
  std::optional<std::size_t> time_axis;  ///< it moves with the index, and stands for it in plots
  std::optional<std::size_t> quantity_axis;

  std::vector<std::string> quantities;
  std::optional<Search> search;  ///< that of its first point; the others differ only in numbers

  std::vector<std::size_t> summarized;     ///< the axes to take the mean over
  std::optional<std::vector<Plot>> plots;  ///< without them, the results decide
  bool proves = false;                     ///< whether any of its points has provers
  bool fits_counts = false;                ///< whether any of its points does

  std::size_t first = 0;  ///< its points are first … first + size − 1
  std::size_t size = 0;

  /// So many points in a row are one task.
  [[nodiscard]] std::size_t task_size() const { return quantities.empty() ? 1 : quantities.size(); }
  [[nodiscard]] bool finds_zero() const { return search && search->goal == Goal::zero; }
  /// "field" for state.hamiltonian.field.coefficient, unless another axis would be called that too.
  [[nodiscard]] std::string short_key(std::size_t axis) const;
  /// "field = 0.5", or a word such as "cg" alone.
  [[nodiscard]] std::string curve_label(std::size_t axis, std::size_t i) const;
  /// Returns its place.
  std::size_t add_axis(const std::string& key, std::vector<Node> values);
};

/// With only the swept axes, and without `summarized`, which needs them all.
Experiment read_experiment(const Node& node);
/// `summarize: true` is over a stack or glob; otherwise it names the keys.
void read_summarize(const Value& keys, Experiment& experiment);

/// Of the swept values. They are numbered with the last key changing fastest.
double combination_count(const Experiment& experiment);
Coordinates swept_coordinates(const Experiment& experiment, std::size_t combination);
Node point_keys(const Experiment& experiment, std::size_t combination);

}  // namespace qroof::pipeline
