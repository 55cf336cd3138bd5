// The long calls, which must let other threads run and must hear Ctrl-C.
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

#include "engine/analysis/symmetry/symmetry.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/pipeline/run.hpp"
#include "engine/python/binding.hpp"
#include "engine/python/interruptible.hpp"

namespace qroof::python {
namespace {

/// An option that is not given keeps its default.
SolveOptions solve_options(const nb::dict& given) {
  SolveOptions options;
  const auto take = [&](const char* key, auto& target) {
    if (given.contains(key)) read(given, key, target);
  };
  take("seed", options.seed);
  take("threads", options.threads);
  take("restarts", options.restarts);
  take("cardinality", options.cardinality);
  take("refine", options.refine);
  take("concave", options.concave);
  take("accuracy", options.accuracy);
  options.accuracy_given = given.contains("accuracy");
  take("time_limit", options.time_limit);
  take("keep_history", options.keep_history);
  take("keep_points", options.keep_points);
  take("provers", options.provers);
  take("whole_space", options.whole_space);
  take("repair", options.spectrum.repair);
  take("max_rank", options.spectrum.max_rank);
  take("cutoff", options.spectrum.cutoff);
  take("start", options.start);
  PlainGenerators generators;
  take("symmetry", generators);
  if (given.contains("symmetry")) options.reduce = use_symmetry(generators_from(generators));
  return options;
}

/// Passes signals and progress between a solve, on any threads, and the Python thread that asked.
class Watch {
 public:
  explicit Watch(nb::object on_progress) : on_progress_(std::move(on_progress)) {}

  /// For any thread of the solve. False stops it.
  bool note(const Progress& now) {
    if (now.cardinality > 0) {  // before that, there is no value to report
      const std::lock_guard lock(mutex_);
      unreported_ = now;
    }
    if (std::this_thread::get_id() == caller_) attend();
    return go_on_;
  }

  /// For the calling thread: runs the signal handlers and the user's function.
  void attend() {
    if (raised_) return;
    std::unique_lock lock(mutex_);
    const std::optional<Progress> now = std::exchange(unreported_, std::nullopt);
    lock.unlock();
    const nb::gil_scoped_acquire acquire;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      if (!now || !go_on_ || on_progress_.is_none()) return;
      const auto prover = now->prover.empty() ? std::nullopt : std::optional(now->prover);
      go_on_ = nb::cast<bool>(on_progress_(now->value, now->gap, now->cardinality, now->iterations,
                                           now->seconds, prover, now->lower_bound));
    } catch (const nb::python_error&) {
      raised_ = std::current_exception();
      go_on_ = false;
    }
  }

  void rethrow() const {
    if (raised_) std::rethrow_exception(raised_);
  }

 private:
  nb::object on_progress_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::mutex mutex_;
  std::optional<Progress> unreported_;
  std::atomic<bool> go_on_ = true;
  std::exception_ptr raised_;
};

/// A thread inside a solve may wait long for the others, deaf to Ctrl-C, so the caller stays out of
/// any solve where that can happen. It runs the rest itself: a handover can outlast them.
bool caller_may_solve(const Matrix& state, const SolveOptions& options) {
  return options.threads == 1 ||
         (options.restarts == 1 && options.provers.empty() && state.rows() <= 16);
}

/// The fields of the result of `work()`, which uses `options`.
template <class Work>
nb::dict watched(SolveOptions& options, const nb::object& on_progress, bool measure_needs_gil,
                 bool on_this_thread, Work work) {
  Watch watch(on_progress);
  check_options(options);
  options.on_progress = [&](const Progress& now) { return watch.note(now); };
  const auto watched_work = [&] {
    if (measure_needs_gil) {
      options.threads = 1;  // more would only queue for the GIL
      return work();
    }
    const nb::gil_scoped_release release;
    if (on_this_thread) return work();
    auto pending = std::async(std::launch::async, work);
    while (pending.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
      watch.attend();
    }
    return pending.get();
  };
  decltype(work()) result;
  try {
    result = watched_work();
  } catch (const Stopped&) {
    watch.rethrow();
    throw;
  }
  watch.rethrow();
  return result_fields(result);
}

nb::dict solve_state(const Matrix& state, const MeasureSource& measure,
                     const OptimizerSource& optimizer, const nb::dict& given,
                     const nb::object& on_progress, bool measure_needs_gil) {
  SolveOptions options = solve_options(given);
  return watched(options, on_progress, measure_needs_gil, caller_may_solve(state, options),
                 [&] { return solve(state, measure, optimizer, options); });
}

nb::dict solve_counts(const Counts& data, const MeasureSource& measure,
                      const OptimizerSource& optimizer, const nb::dict& given,
                      const nb::object& on_progress, bool measure_needs_gil) {
  SolveOptions options = solve_options(given);
  CountsOptions from_counts;
  read(given, "confidence", from_counts.confidence);
  read(given, "bootstrap", from_counts.bootstrap);
  read(given, "witness_provers", from_counts.provers);
  return watched(options, on_progress, measure_needs_gil, options.threads == 1,
                 [&] { return roof_from_counts(data, measure, optimizer, options, from_counts); });
}

/// Returns the rows as JSON, and the warnings.
nb::tuple run_file(const std::filesystem::path& file, const nb::dict& given) {
  RunOptions options;
  read(given, "overrides", options.overrides);
  read(given, "seed", options.seed);
  read(given, "threads", options.threads);
  read(given, "plugins", options.plugins);
  read(given, "decompositions", options.decompositions);
  if (given.contains("output")) read(given, "output", options.output);

  const auto output = interruptibly([file, options](const StopFlag& stop) mutable {
    std::vector<std::string> rows;
    std::vector<std::string> warnings;
    options.on_row = [&](const std::string& json) { rows.push_back(json); };
    options.on_warning = [&](const std::string& text) { warnings.push_back(text); };
    options.on_progress = [&](const RunProgress&) { return !stop; };
    run_pipeline(file, options);
    return std::pair(std::move(rows), std::move(warnings));
  });
  return nb::make_tuple(output.first, messages(output.second));
}

}  // namespace

void bind_solving(nb::module_& module) {
  module.def("solve", &solve_state, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             nb::arg());
  bind_counts(module);
  module.def("solve_counts", &solve_counts, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none(), nb::arg());
  module.def("pauli_factors",
             [](const std::string& letters) { return pauli_generator(letters).factors; });
  module.def("run", &run_file);
}

}  // namespace qroof::python
