#include "engine/pipeline/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <mutex>
#include <sstream>
#include <utility>

#include "engine/pipeline/cluster.hpp"
#include "engine/pipeline/journal.hpp"
#include "engine/pipeline/plan/plan.hpp"
#include "engine/pipeline/report/folder.hpp"
#include "engine/pipeline/report/reporter.hpp"
#include "engine/pipeline/spelling.hpp"
#include "engine/pipeline/workers.hpp"

namespace qroof {
namespace pipeline {
namespace {

using Clock = std::chrono::steady_clock;

/// Which points are done, and where their records are.
class Run {
 public:
  Run(const Plan& plan, const RunOptions& options, Journal& journal)
      : plan_(plan), options_(options), journal_(journal), slots_(plan.size()) {
    outcome_.points = plan.size();
    for (const Experiment& experiment : plan.experiments()) {
      std::size_t reused = 0;
      const std::size_t step = experiment.task_size();
      for (std::size_t i = experiment.first; i < experiment.first + experiment.size; i += step) {
        if (reuse(i, step)) {
          reused += step;
        } else {
          ++missing_tasks_;
        }
      }
      outcome_.experiments.push_back({experiment.name, experiment.size, reused});
      outcome_.reused += reused;
    }
  }

  [[nodiscard]] const RunOutcome& outcome() const { return outcome_; }

  void solve_missing(Cluster* cluster) {
    Reporter reporter(plan_, options_);
    Workers workers(plan_, options_.output);
    const Exchange exchange = [&](const std::optional<Finished>& finished) {
      if (finished) store(*finished);
      return workers.stopped() ? std::nullopt : next_point();
    };
    const std::size_t missing = outcome_.points - outcome_.reused;
    if (cluster != nullptr)
      workers.add([&] { cluster->serve(plan_, missing_tasks_, exchange, workers); });
    const Index threads = options_.threads > 0 ? options_.threads
                          : cluster != nullptr ? 1
                                               : available_threads();
    workers.add_solvers(static_cast<std::size_t>(threads), cluster != nullptr ? cluster->size() : 1,
                        missing_tasks_, exchange);
    workers.run([&] {
      report_next_rows(reporter);
      if (options_.on_progress && !options_.on_progress(progress())) workers.stop();
      sync_now_and_then();
    });
    if (!options_.output.empty()) journal_.sync();

    outcome_.interrupted = outcome_.computed + outcome_.failed < missing;
    for (; reported_ < slots_.size(); ++reported_) {
      if (slots_[reported_].size > 0) reporter.add(reported_, journal_.read(slots_[reported_]));
    }
    reporter.finish(!outcome_.interrupted);
  }

 private:
  /// Takes the points of a task from an earlier run, if all of them are there.
  bool reuse(std::size_t first, std::size_t count) {
    std::vector<Journal::Slot> stored;
    for (std::size_t point = first; point < first + count; ++point) {
      if (stored.emplace_back(journal_.find(plan_.key(point))).size == 0) return false;
      std::error_code ignored;
      const bool lacks_file = plan_.saves_decompositions() &&
                              !exists(options_.output / plan_.decomposition_file(point), ignored);
      if (lacks_file && has_decomposition(parse_json(journal_.read(stored.back())))) return false;
    }
    std::ranges::copy(stored, slots_.begin() + static_cast<std::ptrdiff_t>(first));
    return true;
  }

  void store(const Finished& finished) {
    const std::lock_guard lock(mutex_);
    std::istringstream lines(finished.records);
    std::size_t point = finished.point;
    for (std::string record; std::getline(lines, record); ++point) {
      const bool failed = finished.failed && !parse_json(record)["error"].is_null();
      slots_[point] = journal_.append(plan_.key(point), failed, record);
      ++(failed ? outcome_.failed : outcome_.computed);
    }
  }

  std::optional<std::size_t> next_point() {
    const std::lock_guard lock(mutex_);
    while (next_ < slots_.size() && slots_[next_].size > 0) ++next_;
    if (next_ == slots_.size()) return std::nullopt;
    return std::exchange(next_, next_ + plan_.experiment_of(next_).task_size());
  }

  /// Rows go out in the pipeline's order, whichever is finished first.
  void report_next_rows(Reporter& reporter) {
    const Clock::time_point deadline = Clock::now() + std::chrono::milliseconds(200);
    for (; reported_ < slots_.size() && Clock::now() < deadline; ++reported_) {
      std::unique_lock lock(mutex_);
      const Journal::Slot slot = slots_[reported_];
      lock.unlock();
      if (slot.size == 0) break;
      reporter.add(reported_, journal_.read(slot));
    }
    reporter.flush();
  }

  RunProgress progress() {
    const std::lock_guard lock(mutex_);
    const std::size_t solved = outcome_.computed + outcome_.failed;
    RunProgress now{outcome_.reused + solved, outcome_.points, outcome_.failed};
    if (solved > 0) {
      now.seconds_left = std::chrono::duration<double>(Clock::now() - start_).count() *
                         static_cast<double>(now.total - now.finished) /
                         static_cast<double>(solved);
    }
    return now;
  }

  void sync_now_and_then() {
    if (options_.output.empty() || Clock::now() - synced_ < std::chrono::seconds(2)) return;
    journal_.sync();
    synced_ = Clock::now();
  }

  const Plan& plan_;
  const RunOptions& options_;
  Journal& journal_;
  std::mutex mutex_;
  std::vector<Journal::Slot> slots_;
  RunOutcome outcome_;
  std::size_t missing_tasks_ = 0;
  std::size_t next_ = 0;
  std::size_t reported_ = 0;
  Clock::time_point start_ = Clock::now();
  Clock::time_point synced_ = start_;
};

RunOutcome run_plan(const Plan& plan, const RunOptions& options, Cluster* cluster) {
  const std::filesystem::path& output = options.output;
  const Warn& warn = options.on_warning;
  if (!options.dry_run && !output.empty()) make_folder(output);
  Journal journal = output.empty()
                        ? Journal()
                        : Journal(output / "journal.jsonl",
                                  options.dry_run ? Journal::Access::read : Journal::Access::write);
  Run run(plan, options, journal);
  if (options.dry_run) return run.outcome();
  if (!output.empty() && !journal.locked()) {
    warn(output.string() + " cannot be locked on this file system; start no second run on it");
  }
  const auto resumable = [&](const std::exception& error) {
    if (output.empty()) return ComputeError(error.what());
    return ComputeError(fmt::format("{}; {} of {} points are stored, and the same command resumes",
                                    error.what(), run.outcome().reused + run.outcome().computed,
                                    plan.size()));
  };
  try {
    if (!output.empty()) prepare_folder(output, plan, warn);
    run.solve_missing(cluster);
  } catch (const InputError& unwritable_file) {
    throw resumable(unwritable_file);
  } catch (const ComputeError& error) {
    throw resumable(error);
  }
  return run.outcome();
}

}  // namespace
}  // namespace pipeline

RunOutcome run_pipeline(const std::filesystem::path& file, RunOptions options) {
  using pipeline::Cluster;
  const pipeline::KeySpelling spelling;
  if (!options.on_warning) options.on_warning = [](const std::string&) {};
  if (options.threads < 0) throw SettingError("threads", "'threads' must be at least 0");
  const std::unique_ptr<Cluster> cluster = options.use_mpi ? Cluster::join() : nullptr;
  RunOutcome nothing;
  if (cluster && !cluster->leads()) {
    cluster->assist(file, options);
    return nothing;
  }
  try {
    return pipeline::run_plan(pipeline::Plan(file, options), options, cluster.get());
  } catch (const pipeline::Interrupted&) {
    nothing.interrupted = true;
    return nothing;
  }
}

}  // namespace qroof
