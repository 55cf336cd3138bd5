#include "engine/pipeline/workers.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "engine/pipeline/spelling.hpp"
#include "engine/pipeline/task_records.hpp"

namespace qroof::pipeline {

Workers::Workers(const Plan& plan, std::filesystem::path output)
    : plan_(plan), output_(std::move(output)) {}

std::optional<Finished> Workers::solve_point(std::size_t point, std::size_t threads) const {
  const Worker worker{static_cast<Index>(threads), [this] { return stopped(); }};
  Finished finished{point, false, ""};
  for (const Record& record : task_records(plan_, point, worker, output_)) {
    const bool failed = record.is_null() || !record["error"].is_null();
    if (failed && stopped()) return std::nullopt;
    finished.failed = finished.failed || failed;
    finished.records += to_json(record) + '\n';
  }
  return finished;
}

void Workers::add_solvers(std::size_t threads, std::size_t ranks, std::size_t points,
                          const Exchange& exchange) {
  const std::size_t solvers = std::min(threads, (points + ranks - 1) / ranks);
  for (std::size_t s = 0; s < solvers; ++s) {
    add([=, this, share = (threads + s) / solvers] {
      std::optional<Finished> finished;
      while (const std::optional<std::size_t> point = exchange(finished)) {
        finished = solve_point(*point, share);
        if (!finished) return;
      }
    });
  }
}

void Workers::run(const std::function<void()>& tick) {
  std::mutex mutex;
  std::condition_variable ended;
  std::size_t running = 0;
  std::exception_ptr first_error;
  const auto attempt = [&](const std::function<void()>& action) {
    try {
      action();
      return true;
    } catch (...) {
      stop();
      const std::lock_guard lock(mutex);
      if (!first_error) first_error = std::current_exception();
      return false;
    }
  };

  std::vector<std::thread> threads;
  threads.reserve(tasks_.size());
  bool ticking = attempt([&] {
    for (const std::function<void()>& task : tasks_) {
      const std::lock_guard lock(mutex);
      threads.emplace_back([&] {
        const KeySpelling spelling;
        attempt(task);
        const std::lock_guard done(mutex);
        --running;
        ended.notify_one();
      });
      ++running;
    }
  });
  std::unique_lock lock(mutex);
  while (!ended.wait_for(lock, std::chrono::milliseconds(100), [&] { return running == 0; })) {
    lock.unlock();
    ticking = ticking && attempt(tick);
    lock.lock();
  }
  lock.unlock();
  for (std::thread& thread : threads) thread.join();
  if (first_error) std::rethrow_exception(first_error);
}

}  // namespace qroof::pipeline
