// The long calls, which must let other threads run and must hear Ctrl-C.
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <mutex>
#include <utility>

#include "engine/pipeline/run.hpp"
#include "engine/python/binding.hpp"

namespace qroof::python {
namespace {

SolveOptions solve_options(const nb::dict& given) {
  SolveOptions options;
  read(given, "seed", options.seed);
  read(given, "threads", options.threads);
  read(given, "restarts", options.restarts);
  read(given, "cardinality", options.cardinality);
  read(given, "refine", options.refine);
  read(given, "concave", options.concave);
  read(given, "accuracy", options.accuracy);
  read(given, "time_limit", options.time_limit);
  read(given, "keep_history", options.keep_history);
  read(given, "keep_points", options.keep_points);
  read(given, "repair", options.spectrum.repair);
  read(given, "max_rank", options.spectrum.max_rank);
  read(given, "cutoff", options.spectrum.cutoff);
  if (given.contains("start")) read(given, "start", options.start);
  return options;
}

/// Runs Python's signal handlers, and throws what they raise. The caller holds the GIL.
void check_signals() {
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

bool report_progress(const nb::object& on_progress, const Progress& now) {
  return on_progress.is_none() || nb::cast<bool>(on_progress(now.value, now.gap, now.cardinality,
                                                             now.iterations, now.seconds));
}

/// For a measure that is a Python function: more threads would only queue for the GIL.
nb::dict solve_holding_gil(const Matrix& state, const MeasureSource& measure,
                           const OptimizerSource& optimizer, const nb::dict& given,
                           const nb::object& on_progress) {
  SolveOptions options = solve_options(given);
  check_options(options);
  options.threads = 1;
  options.on_progress = [&](const Progress& now) {
    check_signals();
    return report_progress(on_progress, now);
  };
  return result_fields(solve(state, measure, optimizer, options));
}

/// Only the main thread hears signals, and a thread inside a solve may wait long for the others. So
/// the solve gets a thread of its own, and the caller watches it.
nb::dict solve_releasing_gil(const Matrix& state, const MeasureSource& measure,
                             const OptimizerSource& optimizer, const nb::dict& given,
                             const nb::object& on_progress) {
  std::mutex mutex;
  std::optional<Progress> unreported;
  std::atomic<bool> go_on = true;
  SolveOptions options = solve_options(given);
  options.on_progress = [&](const Progress& now) {
    const std::lock_guard lock(mutex);
    unreported = now;
    return go_on.load();
  };
  const auto take_progress = [&] {
    const std::lock_guard lock(mutex);
    return std::exchange(unreported, std::nullopt);
  };

  std::future<Result> result =
      std::async(std::launch::async, [&] { return solve(state, measure, optimizer, options); });
  const auto finished = [&] {
    const nb::gil_scoped_release release;
    return result.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
  };
  std::exception_ptr raised;
  while (!finished()) {
    if (raised) continue;
    try {
      check_signals();
      const std::optional<Progress> now = take_progress();
      if (now && go_on) go_on = report_progress(on_progress, *now);
    } catch (const nb::python_error&) {
      raised = std::current_exception();
      go_on = false;
    }
  }
  if (raised) std::rethrow_exception(raised);
  return result_fields(result.get());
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

  std::vector<std::string> rows;
  std::vector<std::string> warnings;
  std::exception_ptr raised;
  options.on_row = [&](const std::string& json) { rows.push_back(json); };
  options.on_warning = [&](const std::string& text) { warnings.push_back(text); };
  // Stopping, unlike throwing, lets the run store what it has finished.
  options.on_progress = [&](const RunProgress&) {
    const nb::gil_scoped_acquire acquire;
    if (!raised && PyErr_CheckSignals() != 0) raised = std::make_exception_ptr(nb::python_error());
    return !raised;
  };
  {
    const nb::gil_scoped_release release;
    run_pipeline(file, options);
  }
  if (raised) std::rethrow_exception(raised);
  return nb::make_tuple(rows, messages(warnings));
}

}  // namespace

void bind_solving(nb::module_& module) {
  for (const auto& [name, function] : {std::pair{"solve_holding_gil", &solve_holding_gil},
                                       std::pair{"solve_releasing_gil", &solve_releasing_gil}}) {
    module.def(name, function, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  }
  module.def("run", &run_file);
}

}  // namespace qroof::python
