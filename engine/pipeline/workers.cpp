#include "engine/pipeline/workers.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "engine/io/results/verify.hpp"
#include "engine/io/states/inspection.hpp"
#include "engine/pipeline/report/row.hpp"
#include "engine/pipeline/spelling.hpp"

namespace qroof::pipeline {
namespace {

Record inspection_of(const Result& roof) {
  const Spectrum& solved = roof.spectrum;
  const StateFile state{
      {solved.rank() == 1 ? solved.vectors : solved.density_matrix()}, {}, roof.dims};
  return parse_json(io::inspection_json(io::inspect_states(state, {.dims = roof.dims}, {})).at(0));
}

}  // namespace

Workers::Workers(const Plan& plan, std::filesystem::path output)
    : plan_(plan), output_(std::move(output)) {}

std::optional<Finished> Workers::solve_point(std::size_t point, std::size_t threads) const {
  Job job = plan_.job(point);
  job.options.threads = static_cast<Index>(threads);
  job.options.on_progress = [this](const Progress&) { return !stopped(); };
  try {
    const Answer result = evaluate(job);
    if (result.roof.outcome() == Status::interrupted) return std::nullopt;
    Record record = result.record();
    if (job.inspects) record.set("inspection", inspection_of(result.roof));
    if (plan_.saves_decompositions()) save_decomposition(point, job, result, record);
    return Finished{point, !record["error"].is_null(),
                    to_json(record.set("exact", job.exact(result.roof)))};
  } catch (const std::bad_alloc&) {
    return Finished{point, true, failure_record(job, "out of memory")};
  } catch (const std::exception& error) {
    if (stopped()) return std::nullopt;
    return Finished{point, true, failure_record(job, error.what())};
  }
}

void Workers::save_decomposition(std::size_t point, const Job& job, const Answer& answer,
                                 Record& record) const {
  const std::filesystem::path file = output_ / plan_.decomposition_file(point);
  std::string failure = "the decomposition was not saved: ";
  try {
    answer.save(file, plan_.saves_factors());
    if (!job.verifies) return;
    failure = "the decomposition fails verification: ";
    const Record report = record_of(verify_result(file, plan_.registry()));
    record.set("verification", report);
    for (const Datum& claim : report["failures"].items)
      record.set("error", failure + "it is not true that " + claim.text);
  } catch (const std::bad_alloc&) {
    record.set("error", failure + "out of memory");
  } catch (const std::exception& error) {
    record.set("error", failure + error.what());
  }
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
