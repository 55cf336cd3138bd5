// `qroof.roof`: a solve that hears Ctrl-C, and its result as a struct.
#include <atomic>
#include <chrono>
#include <future>
#include <mutex>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/core/base/version.hpp"
#include "engine/io/results/result_file.hpp"
#include "engine/octave/choices.hpp"
#include "engine/octave/commands.hpp"

namespace qroof::octave {
namespace {

Array count(Index n) { return to_array(static_cast<double>(n)); }

Array column(const RealVector& numbers) { return real_array(numbers.data(), numbers.size(), 1); }

/// Hears Ctrl-C, and tells the user's function. False ends the solve.
bool report(const std::optional<Progress>& now, const std::optional<Function>& on_progress) {
  hear_interrupt();
  if (!now || !on_progress) return true;
  const Array fields = Struct()
                           .add("value", to_array(now->value))
                           .add("gap", number_or_empty(now->gap))
                           .add("cardinality", count(now->cardinality))
                           .add("iterations", count(now->iterations))
                           .add("seconds", to_array(now->seconds))
                           .add("prover", to_array(now->prover))
                           .add("lower_bound", number_or_empty(now->lower_bound))
                           .take();
  const Array answer = call_one("qroof.internal.goes_on", {on_progress->handle(), fields.get()});
  return mxIsLogicalScalarTrue(answer.get());
}

Result solve_here(const Matrix& state, Choices& choices) {
  choices.options.threads = 1;
  choices.options.on_progress = [&](const Progress& now) {
    return report(now, choices.on_progress);
  };
  return solve(state, choices.measure, choices.optimizer, choices.options);
}

/// Any of a solve's threads may report, and only Octave's may call Octave. So it stays out of the
/// solve, and waits.
Result solve_aside(const Matrix& state, Choices& choices) {
  std::mutex mutex;
  std::optional<Progress> unreported;
  std::atomic<bool> go_on = true;
  choices.options.on_progress = [&](const Progress& now) {
    const std::lock_guard lock(mutex);
    unreported = now;
    return go_on.load();
  };
  std::future<Result> pending = std::async(std::launch::async, [&] {
    return solve(state, choices.measure, choices.optimizer, choices.options);
  });
  const auto latest = [&] {
    const std::lock_guard lock(mutex);
    return std::exchange(unreported, std::nullopt);
  };
  try {
    for (bool done = false; go_on && !done;) {
      done = pending.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
      go_on = report(latest(), choices.on_progress);
    }
  } catch (...) {
    go_on = false;
    throw;  // after the future's destructor has waited for the solve
  }
  return pending.get();
}

template <class Item>
Array cell_of(const std::vector<Item>& items) {
  std::vector<Array> arrays;
  arrays.reserve(items.size());
  for (const Item& item : items) arrays.push_back(to_array(item));
  return cell_row(std::move(arrays));
}

Array result_struct(const Result& result, bool with_witnesses) {
  const std::optional<Proof>& proof = result.certified;
  return Struct()
      .add("value", to_array(result.value))
      .add("gap", number_or_empty(result.gap))
      .add("lower_bound", number_or_empty(result.lower_bound))
      .add("upper_bound", number_or_empty(result.upper_bound))
      .add("status", to_array(result.status))
      .add("accuracy", number_or_empty(result.accuracy))
      .add("symmetry", to_array(result.symmetry))
      .add("proof", to_array(result.proof))
      .add("measure", to_array(result.measure))
      .add("parameters", parameters_for_user(result.parameters))
      .add("concave", logical(result.concave))
      .add("optimizer", to_array(result.optimizer))
      .add("dims", real_row(result.dims))
      .add("rank", count(result.rank))
      .add("cardinality", count(result.cardinality))
      .add("seed", to_array(static_cast<double>(result.seed)))
      .add("dropped_weight", to_array(result.spectrum.dropped_weight))
      .add("repair_distance", to_array(result.spectrum.repair_distance))
      .add("iterations", count(result.iterations))
      .add("evaluations", count(result.evaluations))
      .add("seconds", to_array(result.seconds))
      .add("warnings", cell_of(result.warnings))
      .add("p", column(result.p))
      .add("psi", to_array(Matrix(result.psi.transpose())))
      .add("witness", to_array(with_witnesses ? result.witness() : Matrix()))
      .add("prover", to_array(proof ? proof->prover : ""))
      .add("proved_witness",
           to_array(with_witnesses && proof ? proof->witness_operator() : Matrix()))
      .add("history", real_row(result.history))
      .add("points", cell_of(result.points))
      .take();
}

void find_roof(Call& call) {
  const Matrix state = call.argument(0, "the state").state();
  Choices choices =
      read_choices(state.rows(), call.argument(1, "the measure"), call.argument(2, "the options"));
  Result result =
      choices.measure_is_function ? solve_here(state, choices) : solve_aside(state, choices);
  try {
    if (!choices.save.empty()) save_result(choices.save, result);
  } catch (const std::runtime_error& error) {
    // An error would lose the solve.
    result.warnings.push_back(std::string("the result was not saved: ") + error.what());
  }
  // A witness is d × d, which a ket that fits in memory need not.
  constexpr Index longest_ket = 1024;
  call.give(result_struct(result, state.cols() > 1 || state.rows() <= longest_ket));
}

}  // namespace

void add_roof(Commands& commands) {
  commands["qroof.roof"] = find_roof;
  commands["qroof.version"] = [](Call& call) { call.give(to_array(std::string(version()))); };
}

}  // namespace qroof::octave
