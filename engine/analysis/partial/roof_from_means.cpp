#include "engine/analysis/partial/roof_from_means.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <qroof/rounding.hpp>
#include <qroof/stiefel.hpp>
#include <utility>

#include "engine/analysis/partial/fitting.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/base/machine.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/convex_sum.hpp"
#include "engine/core/roof/members.hpp"
#include "engine/core/roof/options.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/core/roof/scale.hpp"

namespace qroof {
namespace partial {
namespace {

/// In accuracies. A witness is estimated to first order in the error of the members, and the value
/// to second order.
constexpr double converged_within = 10;

/// In the measure's own numbers.
double accuracy_for(const MeasureSource& measure, const SolveOptions& options, double unit) {
  const bool absolute = options.accuracy_given || options.accuracy != default_accuracy;
  // The resolution holds at the kinks, where most members are not.
  constexpr double share_of_resolution = 0.03;
  return std::max(absolute ? options.accuracy : options.accuracy * unit,
                  share_of_resolution * kink_resolution(measure.make()->smoothing()) * unit);
}

void check_memory(Index means, Index dimension) {
  // The slopes of the means, or the memories of the mixture's descent and of a search.
  const auto members = static_cast<double>(starting_members(means, dimension) + 16);
  const double kets = members * static_cast<double>(means + 100) + 3000;
  const double bytes = kets * static_cast<double>(dimension) * sizeof(Complex);
  if (bytes <= usable_memory() / 2) return;
  throw InputError(fmt::format(
      "{} means at dimension {} need about {:.3g} GB, over half of this machine's memory", means,
      dimension, bytes / 1e9));
}

/// Adds the directions in which the rows reach out of the range with a weight below rounding.
/// Without a d × d matrix, `verify` could not tell that those parts do not matter.
void span_the_rows(const Matrix& rows, Spectrum& state) {
  constexpr double negligible_norm = 1e-13;
  Matrix outside = rows.transpose();
  Matrix along;
  for (Index worst = 0; state.rank() < std::min(rows.rows(), rows.cols());) {
    for (int pass = 0; pass < 2; ++pass) {
      multiply(state.vectors, outside, along, Product::adjoint_a);
      multiply(state.vectors, along, outside, Product::add, -1);
    }
    const double norm = outside.colwise().norm().maxCoeff(&worst);
    if (norm < negligible_norm) return;
    const Index rank = state.rank();
    state.vectors.conservativeResize(Eigen::NoChange, rank + 1);
    state.values.conservativeResize(rank + 1);
    state.vectors.col(rank) = outside.col(worst) * (1 / norm);
    state.values(rank) = norm * norm;
  }
}

/// The ordinary solver is better at kinks and at many members, so it may lower the value of the
/// state that was found.
void solve_again(LeastMixture& least, const MeasureSource& measure,
                 const OptimizerSource& optimizer, const SolveOptions& options,
                 roof::Monitor& monitor) {
  const Spectrum state = spectrum_of_rows(least.rows);
  SolveOptions part{.seed = options.seed, .threads = options.threads, .accuracy = least.accuracy};
  part.accuracy_given = true;
  part.on_progress = [&](const Progress& progress) { return monitor.go_on(progress); };
  multiply(least.rows, Matrix(state.vectors.conjugate()), part.start);
  for (Index j = 0; j < state.rank(); ++j) part.start.col(j).normalize();
  try {
    orthonormalize(part.start);
    const Result solved = solve_spectrum(state, measure, optimizer, part);
    least.iterations += solved.iterations;
    least.evaluations += solved.evaluations;
    if (!(solved.value < least.value)) return;
    least.gap = std::max(0.0, least.gap - (least.value - solved.value));
    least.value = solved.value;
    least.rows = solved.psi;
    for (Index i = 0; i < solved.p.size(); ++i) least.rows.row(i) *= std::sqrt(solved.p(i));
  } catch (const Stopped&) {
    return;  // the mixture stands as it is
  }
}

void take_bound(const SpanProver& prover, const Ranges& ranges, const LeastMixture& least,
                PartialResult& result) {
  Result& roof = result.least;
  if (!prover.refusals().empty()) {
    roof.warnings.push_back(fmt::format("no prover applies{}: {}",
                                        prover.best() ? " that would prove more" : "",
                                        prover.refusals()));
  }
  const SpanProof* best = prover.best();
  if (best == nullptr) return;
  const double bound = best->witness.least_mean(ranges);
  if (roof.lower_bound && bound <= *roof.lower_bound) return;
  // The mixture may miss the means by their rounding, which a steep witness magnifies.
  const double missed =
      best->witness.weights.dot(ranges.nearest(result.fit.fitted_means) - result.fit.fitted_means);
  if (bound - missed > least.value + 10 * least.accuracy) {
    roof.bound_contradicted = true;
    roof.warnings.push_back(fmt::format(
        "the bound {:.10g} from {} lies above the value, and is left out: a fact that the measure "
        "declares is wrong",
        bound, best->minorant.proof.prover));
    return;
  }
  result.fit.proof = *best;
  roof.lower_bound = std::min(bound, roof.value);
  roof.proof = best->minorant.proof.prover;
  if (roof.gap) roof.gap = std::min(*roof.gap, roof.value - *roof.lower_bound);
}

}  // namespace

Matrix fitting_rows(const Expectations& data, std::uint64_t seed) {
  // Means that were computed from a state on the edge may lie outside by their rounding.
  constexpr double rounded_means = 1e-10;
  data.check();
  check_memory(data.size(), data.dimension);
  const MeasuredOperators operators(data);
  const Ranges ranges = ranges_of(data);
  Matrix rows =
      Random(seed).gaussian(starting_members(data.size(), data.dimension), data.dimension);
  fit_rows(operators, ranges, rows);
  if (misfit(operators, ranges, rows) <= rounded_means) return rows;
  const RealVector means = operators.means(rows);
  const RealVector misses = (means - ranges.nearest(means)).cwiseAbs();
  // Of equal misses the first is named, whatever their rounding.
  Index worst = 0;
  while (misses(worst) < 0.999 * misses.maxCoeff()) ++worst;
  throw InputError(fmt::format(
      "no state has these means{}: the nearest one misses them by up to {:.3g}, with {:.6g} for {} "
      "where {:.6g} is given. Check the signs, or give {}errors",
      ranges.low == ranges.high ? "" : " within their errors", misses.maxCoeff(), means(worst),
      data.labels[worst], data.means[worst], ranges.low == ranges.high ? "their " : "larger "));
}

LeastMixture least_of_restarts(const Operators& operators, const Ranges& ranges,
                               const MeasureSource& measure, const Matrix& start,
                               const SolveOptions& options, roof::Monitor& monitor, double shots) {
  const double unit = roof::scale_of(measure).unit;
  const Index threads = roof::threads_for(options);
  const Team team(threads);
  MixtureOptions own{
      .seed = options.seed,
      .accuracy = accuracy_for(measure, options, unit),
      .unit = unit,
      .threads = threads,
      .refine = options.refine,
      .go_on = [&](const Progress& progress) { return monitor.go_on(progress); },
      .finishes = [&](const std::function<void()>& work) { return monitor.finishes(work); }};
  if (shots > 0 && !options.accuracy_given && options.accuracy == default_accuracy) {
    // Far below the spread of the value. A large system has its value long before its gap closes.
    const bool large = operators.dimension() > 16;
    own.accuracy = std::min(1e-4, 1e-2 / std::sqrt(shots)) * (large ? 10 : 1) * unit;
    own.rough = true;
    own.most_rounds = large ? 7 : 16;
  }
  LeastMixture best = least_mixture(operators, ranges, measure, start, own);
  for (Index restart = 1; restart < options.restarts && !monitor.stopped(); ++restart) {
    Random random(options.seed, restart + 1);
    Matrix rows = random.gaussian(start.rows(), start.cols());
    if (!monitor.finishes([&] { fit_rows(operators, ranges, rows); })) break;
    if (misfit(operators, ranges, rows) >
        std::max(fitting_tolerance, misfit(operators, ranges, start))) {
      rows = start;
    }
    own.seed = random.bits();
    LeastMixture next = least_mixture(operators, ranges, measure, rows, own);
    if (next.value < best.value && (next.witness || !best.witness)) std::swap(best, next);
    best.iterations += next.iterations;
    best.evaluations += next.evaluations;
  }
  return best;
}

Result result_of(const LeastMixture& least, const MeasureSource& measure,
                 const OptimizerSource& optimizer, const SolveOptions& options) {
  // Such a member changes no digit of the value or of a mean.
  constexpr double weightless = 1e-18;
  const RealVector weights = least.rows.rowwise().squaredNorm();
  std::vector<Index> order = roof::ascending_order(-weights);
  std::erase_if(order, [&](Index i) { return weights(i) < weightless; });
  const Matrix rows = roof::select_rows(least.rows, order);
  Result result;
  result.value = least.value;
  result.measure = measure.name;
  result.parameters = measure.settings;
  result.optimizer = optimizer.name;
  result.dims = measure.dims;
  result.seed = options.seed;
  result.iterations = least.iterations;
  result.evaluations = least.evaluations;
  result.p = rows.rowwise().squaredNorm();
  result.psi = roof::unit_rows(rows);
  result.cardinality = rows.rows();
  result.spectrum = spectrum_of_rows(rows);
  result.rank = result.spectrum.rank();
  span_the_rows(rows, result.spectrum);
  if (least.witness) result.gap = least.gap;
  return result;
}

void set_status(Result& result, const LeastMixture& least, const roof::Monitor& monitor) {
  const bool closed = result.gap && *result.gap <= converged_within * least.accuracy;
  result.accuracy = closed ? std::max(least.accuracy, *result.gap) : result.gap;
  result.status = status_name(monitor.stopped() ? monitor.reason()
                              : closed          ? Status::converged
                              : result.gap      ? Status::gap_open
                                                : Status::gradient_tolerance);
  result.seconds = monitor.seconds();
  if (monitor.stopped()) {
    result.warnings.push_back(std::string(monitor.cause()) + "; the result is the best so far");
  } else if (result.gap && !closed) {
    result.warnings.push_back(fmt::format(
        "the gap stays open at {:.1e}, so the least roof may lie that far below the value",
        *result.gap));
  }
}

}  // namespace partial

Matrix PartialFit::witness_operator(bool proved) const {
  const partial::SpanWitness& chosen = proved ? proof.witness : witness;
  if (chosen.weights.size() == 0) return {};
  const partial::MeasuredOperators operators(data);
  return rounding::shifted_down(operators.sum(chosen.weights),
                                chosen.offset - operators.error_of_sum(chosen.weights));
}

void check_partial_options(const SolveOptions& options) {
  const auto refuse = [](bool given, const char* key, bool is_switch) {
    if (!given) return;
    throw SettingError(key, fmt::format("{} does not go with {}", option_name(key, is_switch),
                                        option_name("partial", true)));
  };
  refuse(options.concave, "concave", true);
  refuse(static_cast<bool>(options.reduce), "symmetry", true);
  refuse(options.cardinality > 0, "cardinality", false);
  refuse(options.start.size() > 0, "start", false);
  refuse(options.spectrum.max_rank > 0, "max_rank", false);
  refuse(options.spectrum.cutoff > 0, "cutoff", false);
  refuse(options.spectrum.repair, "repair", true);
  refuse(options.keep_history, "keep_history", true);
  refuse(options.keep_points, "keep_points", true);
}

PartialResult roof_from_means(const Expectations& data, const MeasureSource& measure,
                              const OptimizerSource& optimizer, const SolveOptions& options) {
  using namespace partial;
  check_options(options);
  check_partial_options(options);
  check_dims(measure.dims, data.dimension);
  roof::Monitor monitor(options);
  Matrix fitting;
  monitor.must_finish("the means were fitted", [&] { fitting = fitting_rows(data, options.seed); });
  const std::vector<std::string> of_measure =
      measure.check ? measure.check(spectrum_of_rows(fitting).vectors) : std::vector<std::string>();
  const MeasuredOperators operators(data);
  const Ranges ranges = ranges_of(data);
  const Team team(roof::threads_for(options));
  LeastMixture least;
  const auto go_on = [&](const std::string& name, double bound) {
    Progress progress{.value = least.value, .cardinality = least.rows.rows(), .prover = name};
    if (std::isfinite(bound)) progress.lower_bound = bound;
    return monitor.go_on(progress);
  };
  SpanProver prover(operators, &data, ranges, fitting, measure,
                    {options.seed, accuracy_for(measure, options, roof::scale_of(measure).unit),
                     options.provers, go_on});
  // These need no search, so a stop during that still leaves their bound.
  if (!options.provers.empty()) monitor.finishes([&] { prover.try_measured_targets(); });
  least = least_of_restarts(operators, ranges, measure, fitting, options, monitor);
  if (least.witness && least.gap > converged_within * least.accuracy && !monitor.stopped()) {
    solve_again(least, measure, optimizer, options, monitor);
  }

  PartialResult result{result_of(least, measure, optimizer, options),
                       {.data = data,
                        .fitted_means = operators.means(least.rows),
                        .witness = least.witness.value_or(SpanWitness())}};
  result.least.warnings = of_measure;
  if (measure.nonnegative) {
    result.least.lower_bound = 0;
    result.least.proof = floor_proof;
  }
  if (!options.provers.empty()) {
    monitor.finishes([&] { prover.prove(least); });
    take_bound(prover, ranges, least, result);
  }
  set_status(result.least, least, monitor);
  return result;
}

}  // namespace qroof
