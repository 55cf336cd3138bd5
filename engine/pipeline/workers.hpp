// Threads that solve points as they come free.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/pipeline/plan/plan.hpp"

namespace qroof::pipeline {

/// A task, which goes by its first point.
struct Finished {
  std::size_t point = 0;
  bool failed = false;  ///< whether any of its points has
  std::string records;  ///< a line of JSON for each of them
};

/// Takes what a thread has finished, if anything, and gives it its next point, if there is one.
using Exchange = std::function<std::optional<std::size_t>(const std::optional<Finished>&)>;

class Workers {
 public:
  /// Decompositions go to `output`, if the plan saves them.
  Workers(const Plan& plan, std::filesystem::path output);

  /// Adds this process's share of `threads` for `points` points, which `ranks` processes work on.
  /// With fewer points than threads, each point gets several.
  void add_solvers(std::size_t threads, std::size_t ranks, std::size_t points,
                   const Exchange& exchange);
  void add(std::function<void()> task) { tasks_.push_back(std::move(task)); }

  /// Runs each task on a thread, and `tick` on this one ten times a second. The first exception
  /// stops the solvers, and is thrown when all tasks have ended.
  void run(const std::function<void()>& tick);

  /// Solves under way are dropped, since their results would depend on the moment.
  void stop() { stopped_ = true; }
  [[nodiscard]] bool stopped() const { return stopped_; }

 private:
  [[nodiscard]] std::optional<Finished> solve_point(std::size_t point, std::size_t threads) const;

  const Plan& plan_;
  std::filesystem::path output_;
  std::vector<std::function<void()>> tasks_;
  std::atomic<bool> stopped_{false};
};

}  // namespace qroof::pipeline
