// A pipeline as a numbered list of points, each of them checked:
//
//   const Plan plan("study.yaml", options);
//   const Result first = evaluate(plan.job(0)).roof;
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/pipeline/plan/axis.hpp"
#include "engine/pipeline/plan/job.hpp"
#include "engine/pipeline/plan/keys.hpp"
#include "engine/pipeline/plan/resolved_pipeline.hpp"

namespace qroof::pipeline {

/// What a plot can show, in the order of `quantity_names`.
enum class Quantity : std::uint8_t { value, error, gap, iterations, evaluations, seconds };
inline constexpr std::array quantity_names{"value",      "error",       "gap",
                                           "iterations", "evaluations", "seconds"};

struct Plot {
  Quantity quantity = Quantity::value;
  bool logarithmic = false;
};

struct Experiment {
  std::string name;
  std::string description;
  Node keys;  ///< those that make a job, before the sweep sets any

  /// The swept keys, then `file` for a glob and `index` for a stack.
  std::vector<Axis> axes;
  std::vector<KeyPath> swept;  ///< for each of the first axes
  bool has_file_axis = false;
  bool has_index_axis = false;

  std::vector<std::size_t> summarized;  ///< the axes to take the mean over
  std::vector<Plot> plots;
  bool proves = false;       ///< whether any of its points has provers
  bool fits_counts = false;  ///< whether any of its points does

  std::size_t first = 0;  ///< its points are first … first + size − 1
  std::size_t size = 0;

  /// "field" for state.hamiltonian.field.coefficient, unless another axis would be called that too.
  [[nodiscard]] std::string short_key(std::size_t axis) const;
};

/// A position on each of an experiment's axes.
using Coordinates = std::vector<std::size_t>;

/// Safe to use from several threads.
class Plan {
 public:
  /// Throws an InputError for the first mistake, and `Interrupted` if `on_progress` says to stop.
  Plan(const std::filesystem::path& file, const RunOptions& options);

  [[nodiscard]] const std::vector<Experiment>& experiments() const { return experiments_; }
  [[nodiscard]] std::size_t size() const { return points_.size(); }
  [[nodiscard]] const Experiment& experiment_of(std::size_t point) const;
  [[nodiscard]] Coordinates coordinates(std::size_t point) const;
  /// "p = 0.7, optimizer = cg"
  [[nodiscard]] std::string swept_values(std::size_t point) const;
  /// "ghz-w (p = 0.7)"
  [[nodiscard]] std::string describe(std::size_t point) const;
  [[nodiscard]] const Digest& key(std::size_t point) const { return points_[point].key; }
  [[nodiscard]] Job job(std::size_t point) const;

  /// The pipeline as it runs, with the fingerprints of all that it uses.
  [[nodiscard]] const Node& resolved() const { return pipeline_.tree; }
  /// Equal for two plans only if they have the same jobs in the same order.
  [[nodiscard]] const std::string& fingerprint() const { return fingerprint_; }
  [[nodiscard]] const Registry& registry() const { return inputs_->registry(); }
  [[nodiscard]] bool saves_decompositions() const { return saves_decompositions_; }
  [[nodiscard]] bool saves_factors() const { return saves_factors_; }
  /// In the output folder. Its name is the point's key, so it is never stale and never replaced.
  [[nodiscard]] std::string decomposition_file(std::size_t point) const {
    return "decompositions/" + hex(key(point)) + (saves_factors_ ? "-factors.npz" : ".npz");
  }

 private:
  struct Point {
    Digest key;
    std::uint32_t combination;  ///< of the swept values, with the last key changing fastest
    std::uint32_t sample;
    std::uint32_t file;
    std::uint32_t index;
  };
  class Pulse;

  void add_points(Experiment& experiment, Pulse& pulse);
  void check_states(const Experiment& experiment, bool all, Pulse& pulse) const;
  void record_provenance();

  ResolvedPipeline pipeline_;
  std::unique_ptr<Inputs> inputs_;
  std::vector<Experiment> experiments_;
  std::vector<Point> points_;
  std::string fingerprint_;
  bool saves_decompositions_ = false;
  bool saves_factors_ = false;
};

struct Interrupted {};

}  // namespace qroof::pipeline
