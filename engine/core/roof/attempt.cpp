#include "engine/core/roof/attempt.hpp"

#include <cmath>
#include <mutex>
#include <tuple>

#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/continuation.hpp"

namespace qroof::roof {
namespace {

Status status_after(Stop reason) {
  switch (reason) {
    case Stop::max_iterations:
      return Status::max_iterations;
    case Stop::value_tolerance:
      return Status::value_tolerance;
    case Stop::gradient_tolerance:
      return Status::gradient_tolerance;
    case Stop::step_tolerance:
      return Status::step_tolerance;
    default:
      return Status::no_descent;
  }
}

/// The last point of an abandoned descent, if its true value can be had in time and is the best.
Refined best_after_abandoning(const Task& task, Fallback& fallback, Index threads) {
  Refined found{.u = std::move(fallback.best), .value = fallback.value};
  if (fallback.latest.size() == 0) return found;
  double value = 0;
  const bool known = task.monitor.finishes([&] {
    const Team team(threads);
    value = task.make_sum(threads).evaluate(fallback.latest);
  });
  return known && value < found.value ? Refined{.u = std::move(fallback.latest), .value = value}
                                      : found;
}

}  // namespace

Attempt make_attempt(const Task& task, Index index, Index threads, Matrix start) {
  ConvexSum sum = task.make_sum(threads);
  Descent descent(sum, task.orbits, task.optimizer, task.options, task.monitor);
  Attempt attempt{.index = index};
  const bool finished = task.monitor.finishes([&] {
    const Team team(threads);
    Random random(task.options.seed, index);
    Matrix u = start.size() > 0 ? std::move(start)
                                : random.gaussian(task.cardinality, task.spectrum.rank());
    task.orbits.normalize(u);
    if (task.options.refine) {
      attempt.found = find_roof(descent, std::move(u), task.goal, random);
      return;
    }
    attempt.status = status_after(descent.run(u, descent.given_criteria()));
    attempt.found.value = descent.evaluate(u, nullptr);
    attempt.found.u = std::move(u);
  });
  if (!finished) attempt.found = best_after_abandoning(task, descent.fallback(), threads);
  attempt.trace = std::move(descent.trace());
  return attempt;
}

Attempt best_attempt(const Task& task, Index threads) {
  const Index restarts = task.options.restarts;
  Attempt best{.found = {.value = INFINITY}, .index = restarts};
  Trace total;
  std::mutex mutex;
  const Team team(std::min(threads, restarts));
  share_out(restarts, [&](Index index) {
    if (index > 0 && task.monitor.stopped()) return;
    Attempt attempt = make_attempt(task, index, std::max<Index>(threads / restarts, 1),
                                   index == 0 ? task.options.start : Matrix());
    const std::lock_guard lock(mutex);
    total.iterations += attempt.trace.iterations;
    total.evaluations += attempt.trace.evaluations;
    if (std::tie(attempt.found.value, index) < std::tie(best.found.value, best.index)) {
      best = std::move(attempt);
    }
  });
  best.trace.iterations = total.iterations;
  best.trace.evaluations = total.evaluations;
  return best;
}

}  // namespace qroof::roof
