#include "engine/analysis/support/solve_on_supports.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <qroof/host.hpp>
#include <qroof/stiefel.hpp>
#include <utility>

#include "engine/analysis/support/polish.hpp"
#include "engine/analysis/support/supports.hpp"
#include "engine/analysis/symmetry/invariance.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/make_result.hpp"
#include "engine/core/roof/members.hpp"
#include "engine/core/roof/memory.hpp"
#include "engine/core/roof/options.hpp"

namespace qroof::support {
namespace {

/// A smaller solve is over before its supports have paid for themselves.
constexpr Index least_reduced_dimension = 64;
/// The supports must leave at most this share of the work of an evaluation.
constexpr double largest_share_of_work = 0.7;
/// Of the accuracy: how far the measure on the supports may lie from the true one.
constexpr double share_for_supports = 0.1;
/// The weight that is left out at first, as a share of that. An entropy moves by 30 times as much.
constexpr double first_weight_share = 0.01;
constexpr double most_weight_outside = 1e-8;
constexpr Index probe_count = 3;
/// Supports of more work than this are polished, after a search on sides of at most `coarse_side`,
/// if those leave out no more than `most_coarse_weight`.
constexpr double least_polished_work = 48.0 * 48 * 48;
constexpr Index coarse_side = 32;
constexpr double most_coarse_weight = 1e-2;

/// Of finding the Schmidt weights, up to a factor.
double schmidt_work(const Dims& sides) {
  return static_cast<double>(std::min(sides[0], sides[1]) * sides[0] * sides[1]);
}

struct Problem {
  Spectrum spectrum;
  MeasureSource measure;
  double difference = 0;  ///< the largest from the true measure, over the probes
};

class SupportSolver {
 public:
  SupportSolver(Spectrum& state, const MeasureSource& measure, const MeasureOnSides& on_sides,
                const OptimizerSource& optimizer, const SolveOptions& options,
                roof::Monitor& monitor)
      : state_(state),
        on_sides_(on_sides),
        orbits_(state.rank(), {}),
        task_{state, orbits_, measure, optimizer, options, monitor},
        threads_(roof::threads_for(options)) {}

  /// Empty if the whole problem must be solved. Otherwise the state has moved into the result.
  std::optional<Result> run(const std::vector<Index>& sides) {
    const Cancellation never([] { return false; });
    must_finish("finding the supports", [&] { choose_problems(sides); });
    if (!fine_ && !coarse_) return std::nullopt;
    roof::RefinementGoal& goal = task_.goal;
    goal.lower_bound = task_.measure.nonnegative && !task_.options.concave ? 0 : -HUGE_VAL;
    double bound = 0;
    if (task_.monitor.finishes([&] { bound = task_.make_sum().bounds().lower; }))
      goal.lower_bound = bound;

    roof::Attempt attempt = search(coarse_ ? *coarse_ : *fine_);
    if (coarse_) {
      polish(task_for(coarse_), task_for(fine_), coarse_->difference, threads_, attempt);
    }
    if (!take_true_value(attempt.found)) return std::nullopt;
    Result result = roof::make_result(task_, std::move(attempt), std::nullopt);
    result.spectrum = std::move(state_);
    result.seconds = task_.monitor.seconds();
    return result;
  }

 private:
  template <class Work>
  void must_finish(const char* activity, Work work) {
    task_.monitor.must_finish(activity, [&] {
      const Team team(threads_);
      work();
    });
  }

  /// The whole problem if there is no other.
  [[nodiscard]] roof::Task task_for(const std::optional<Problem>& problem) const {
    roof::Task task{problem ? problem->spectrum : state_,
                    orbits_,
                    problem ? problem->measure : task_.measure,
                    task_.optimizer,
                    task_.options,
                    task_.monitor,
                    task_.scale};
    task.goal.accuracy = (1 - 2 * share_for_supports) * task_.goal.accuracy;
    return task;
  }

  [[nodiscard]] RealVector values_of_probes(const Spectrum& state,
                                            const MeasureSource& measure) const {
    Matrix psi;
    multiply(roof::unit_rows(Random(0).gaussian(probe_count, state.rank())),
             Matrix(state.vectors.transpose()), psi);
    RealVector values(probe_count);
    measure.make()->evaluate(const_view(psi), view(values), nullptr);
    return values;
  }

  /// No fact says that a measure is the same function of the weights in all dimensions, so it is
  /// compared with the true one on a few kets of the range.
  std::optional<Problem> problem_on(const Supports& supports, const Dims& dims) {
    Projection projection = supports.project(dims);
    Problem problem{std::move(projection.spectrum), {}};
    try {
      problem.measure = on_sides_(projection.dims);
    } catch (const InputError&) {
      return std::nullopt;
    }
    if (true_values_.size() == 0) {
      true_values_ = values_of_probes(state_, task_.measure);
      task_.scale = roof::scale_of(problem.measure);
      const SolveOptions& options = task_.options;
      const bool absolute = options.accuracy_given || options.accuracy != default_accuracy;
      task_.goal.accuracy = absolute ? options.accuracy / task_.scale.unit : options.accuracy;
    }
    const RealVector values = values_of_probes(problem.spectrum, problem.measure);
    problem.difference = (values - true_values_).cwiseAbs().maxCoeff() / task_.scale.unit;
    return problem;
  }

  void choose_problems(const std::vector<Index>& sides) {
    const SolveOptions& options = task_.options;
    const Supports supports(state_, task_.measure.dims, sides);
    const Smoothing smoothing = options.concave ? Smoothing() : task_.measure.make()->smoothing();
    const bool has_kinks = smoothing.own || smoothing.power > 0;
    task_.resolution = kink_resolution(smoothing);
    Dims whole{1, 1};
    for (std::size_t s = 0; s < sides.size(); ++s) whole[sides[s]] *= task_.measure.dims[s];

    double work = schmidt_work(whole);
    const double first_weight =
        std::min(first_weight_share * share_for_supports * options.accuracy, most_weight_outside);
    // A kink magnifies any weight that is left out, and the probes do not lie on kinks.
    for (const double weight : {has_kinks ? 0 : first_weight, 0.0}) {
      const Dims dims = supports.dims_without(weight);
      if (schmidt_work(dims) > largest_share_of_work * work) break;
      std::optional<Problem> problem = problem_on(supports, dims);
      if (!problem || !(problem->difference <= share_for_supports * task_.goal.accuracy)) continue;
      fine_ = std::move(problem);
      work = schmidt_work(dims);
      break;
    }

    const bool only_the_roof_matters =
        options.refine && options.cardinality == 0 && !options.keep_history && !options.keep_points;
    if (has_kinks || work < least_polished_work || !only_the_roof_matters) return;
    Dims narrow = supports.dims_without(first_weight);
    for (Index& side : narrow) side = std::min(side, coarse_side);
    const double weight = supports.weight_outside(narrow);
    // With more, an eigenvector could lose most of itself.
    if (weight > std::min(most_coarse_weight, 0.1 / static_cast<double>(state_.rank()))) return;
    coarse_ = problem_on(supports, narrow);
    if (coarse_ && !(coarse_->difference <= std::sqrt(weight))) coarse_.reset();
  }

  roof::Attempt search(const Problem& problem) {
    SolveOptions options = task_.options;
    options.accuracy = task_for(fine_).goal.accuracy * task_.scale.unit;
    options.accuracy_given = true;
    options.time_limit = 0;
    options.on_progress = [&](const Progress& now) { return task_.monitor.go_on(now); };
    Result found;
    try {
      found = solve_spectrum(problem.spectrum, problem.measure, task_.optimizer, options);
    } catch (const Stopped&) {
      task_.monitor.give_up("evaluating the measure");
    }
    const double to_measure = options.concave ? -task_.scale.unit : task_.scale.unit;
    roof::Attempt attempt{.trace = {found.iterations, found.evaluations, std::move(found.history),
                                    std::move(found.points)}};
    if (!options.refine) attempt.status = found.outcome();
    roof::Refined& refined = attempt.found;
    multiply(found.psi, Matrix(problem.spectrum.vectors.conjugate()), refined.u);
    for (Index j = 0; j < refined.u.cols(); ++j) {
      for (Index i = 0; i < refined.u.rows(); ++i)
        refined.u(i, j) *= std::sqrt(found.p(i) / state_.values(j));
    }
    orthonormalize(refined.u);
    refined.value = found.value / to_measure;
    if (found.gap) refined.gap = *found.gap / task_.scale.unit;
    refined.multiplier = found.multiplier / to_measure;
    refined.capped = found.outcome() == Status::cardinality_cap;
    return attempt;
  }

  /// What the supports changed counts towards the gap. False if that is too much for the accuracy.
  bool take_true_value(roof::Refined& found) {
    const double before = found.value;
    const auto evaluate = [&] { found.value = task_.make_sum(threads_).evaluate(found.u); };
    // Whoever sets a time limit wants the result that was reached.
    if (task_.monitor.reason() == Status::time_limit) {
      evaluate();
    } else {
      must_finish("evaluating the measure", evaluate);
    }
    const double change = found.value - before;
    if (found.gap) *found.gap += std::abs(change);
    if (found.multiplier.size() > 0 && change < 0)
      found.multiplier.diagonal() += change * state_.values;
    return task_.monitor.stopped() ||
           std::abs(change) <=
               std::max(2 * share_for_supports * task_.goal.accuracy, task_.resolution);
  }

  Spectrum& state_;
  const MeasureOnSides& on_sides_;
  roof::Orbits orbits_;
  roof::Task task_;  ///< of the whole problem
  Index threads_;
  RealVector true_values_;
  std::optional<Problem> fine_;    ///< as good as the whole problem, for this accuracy
  std::optional<Problem> coarse_;  ///< only near to it
};

}  // namespace

MeasureOnSides measure_on_sides(const Plugin& plugin, Settings settings) {
  if (settings.contains("cut")) settings["cut"] = "[0]";
  return [plugin, settings](const Dims& dims) { return plugin.measure(dims, settings); };
}

Result solve_on_supports(GivenState state, const MeasureSource& measure,
                         const MeasureOnSides& on_sides, const OptimizerSource& optimizer,
                         const SolveOptions& options) {
  const Matrix* matrix = state.index() == 0 ? std::get<0>(state) : nullptr;
  const Index d = total_dimension(measure.dims);
  // A certificate and a symmetry are about the state in the space that the user gave.
  const bool allowed = on_sides && d >= least_reduced_dimension && options.provers.empty() &&
                       !options.reduce && (matrix == nullptr || matrix->cols() > 1);
  const std::vector<Index> sides =
      allowed ? symmetry::Invariance(measure).sides : std::vector<Index>();
  if (sides.empty()) {
    return matrix != nullptr
               ? solve(*matrix, measure, optimizer, options)
               : solve_spectrum(std::get<1>(std::move(state)), measure, optimizer, options);
  }

  check_options(options);
  roof::Monitor monitor(options);
  if (matrix != nullptr) {
    check_dims(measure.dims, matrix->rows());
    monitor.must_finish("diagonalising the state", [&] {
      const Team team(roof::threads_for(options));
      roof::require_memory_for(*matrix, options,
                               std::min(roof::threads_for(options), options.restarts));
      state = density_eig(*matrix, options.spectrum);
    });
  }
  Spectrum& spectrum = std::get<1>(state);
  if (spectrum.rank() > 1 && 2 * spectrum.rank() <= d) {
    // The members come back into the whole space.
    roof::require_memory(d, spectrum.rank(), 2 * spectrum.rank(), 1);
    SupportSolver solver(spectrum, measure, on_sides, optimizer, options, monitor);
    if (std::optional<Result> result = solver.run(sides)) return std::move(*result);
  }

  const double spent = monitor.seconds();
  SolveOptions rest = options;
  constexpr double no_time = 1e-9;  // 0 would lift the limit
  if (options.time_limit > 0) rest.time_limit = std::max(options.time_limit - spent, no_time);
  // An interruption is told only once.
  if (monitor.reason() == Status::interrupted)
    rest.on_progress = [](const Progress&) { return false; };
  Result result = solve_spectrum(std::move(spectrum), measure, optimizer, rest);
  result.seconds += spent;
  return result;
}

}  // namespace qroof::support
