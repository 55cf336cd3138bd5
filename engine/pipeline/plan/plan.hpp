// A pipeline as a numbered list of points, each of them checked:
//
//   const Plan plan("study.yaml", options);
//   const Task task = plan.task(0);
//   const Result first = evaluate(task.job(task.keys(0, {}))).roof;
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/pipeline/plan/experiment.hpp"
#include "engine/pipeline/plan/resolved_pipeline.hpp"
#include "engine/pipeline/plan/task.hpp"

namespace qroof::pipeline {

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
  /// That of which the point is one row.
  [[nodiscard]] Task task(std::size_t point) const;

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
    std::uint32_t time;
  };
  class Pulse;

  void add_points(Experiment& experiment, Pulse& pulse);
  /// Checks every key of the task, and returns the key of each of its points.
  std::vector<Digest> check_keys(const Task& task, Experiment& experiment) const;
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
