// The clock, the progress reports and the order to stop, shared by all threads of a solve.
//
// A stop has two stages. First every loop is asked to end, which leaves a whole result. Work that
// is still under way a moment later is abandoned, and the solve falls back on what it had before.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <mutex>
#include <string>

#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/roof/solve.hpp"

namespace qroof::roof {

class Monitor {
 public:
  explicit Monitor(const SolveOptions& options) : options_(options) {}

  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  /// Reports `progress` if it is time to, and says whether the solve may continue.
  bool go_on(const Progress& progress) { return poll(&progress); }

  [[nodiscard]] bool stopped() const { return reason_ != running; }
  /// Why, once it has stopped.
  [[nodiscard]] Status reason() const { return reason_; }
  [[nodiscard]] const char* status() const { return status_name(reason_); }
  [[nodiscard]] const char* cause() const {
    return reason_ == Status::time_limit ? "the time limit was reached" : "interrupted";
  }

  /// Runs `work`, which kernels and measures may abandon. False if they did: then nothing that it
  /// computed may be used.
  template <class Work>
  bool finishes(Work work) {
    // Two stages of this length fit in the two seconds that a user waits for a stop.
    constexpr double grace_seconds = 0.6;
    const double began = seconds();
    std::atomic<bool> abandoned = false;
    const Cancellation scope([&] {
      if (!poll(nullptr) && seconds() > std::max<double>(began, stopped_at_) + grace_seconds)
        abandoned = true;
      return abandoned.load();
    });
    try {
      work();
    } catch (const std::exception&) {
      if (!abandoned) throw;
    }
    return !abandoned;
  }

  /// For work without which there is no result.
  template <class Work>
  void must_finish(const char* activity, Work work) {
    if (!finishes(work)) give_up(activity);
  }

  [[noreturn]] void give_up(const char* activity) const {
    throw Stopped(status(), std::string(cause()) + " while " + activity + ", before any result");
  }

 private:
  static constexpr Status running = Status::gap_open;
  static constexpr double seconds_between_reports = 0.1;

  /// Without `progress`, a report repeats the last one.
  bool poll(const Progress* progress) {
    const double now = seconds();
    if (options_.time_limit > 0 && now > options_.time_limit) stop(Status::time_limit);
    if (options_.on_progress && now >= next_report_ + (progress ? 0 : seconds_between_reports) &&
        !stopped()) {
      const std::unique_lock lock(mutex_, std::try_to_lock);
      if (lock) {
        next_report_ = now + seconds_between_reports;
        if (progress != nullptr) last_ = *progress;
        last_.seconds = now;
        if (!options_.on_progress(last_)) stop(Status::interrupted);
      }
    }
    return !stopped();
  }

  void stop(Status reason) {
    if (stopped()) return;
    stopped_at_ = seconds();
    Status expected = running;
    reason_.compare_exchange_strong(expected, reason);
  }

  const SolveOptions& options_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::atomic<double> next_report_{0};
  std::atomic<double> stopped_at_{0};
  std::atomic<Status> reason_{running};
  std::mutex mutex_;
  Progress last_;
};

}  // namespace qroof::roof
