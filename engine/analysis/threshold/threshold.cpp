#include "engine/analysis/threshold/threshold.hpp"

#include <fmt/core.h>

#include "engine/analysis/threshold/free_kets.hpp"
#include "engine/analysis/threshold/mixture_search.hpp"
#include "engine/analysis/threshold/vanishing.hpp"
#include "engine/core/roof/monitor.hpp"
#include "engine/core/roof/scale.hpp"

namespace qroof {
namespace threshold {
namespace {

/// In units of the measure's size. A larger value is no zero, even at the kinks of a high root.
constexpr double may_be_zero = 1e-5;
/// Below full rank no zero can be proved, so a search is made only while it takes seconds.
constexpr Index largest_searched_at_low_rank = 16;
/// A verdict needs ρ as a matrix, and a basis of each block for each member.
constexpr Index largest_with_verdict = 256;
/// The witness of a state of lower rank does not give the slope, so the samples start below 1.
constexpr double first_visibility = 1 - 1e-3;

/// Progress goes on from the seconds that the solve took.
SolveOptions after(const Result& result, SolveOptions options) {
  constexpr double no_time = 1e-9;  // 0 would lift the limit
  if (options.time_limit > 0)
    options.time_limit = std::max(options.time_limit - result.seconds, no_time);
  if (!options.on_progress) return options;
  options.on_progress = [&result, report = options.on_progress](Progress now) {
    now.value = result.value;
    now.seconds += result.seconds;
    return report(now) && result.outcome() != Status::interrupted;
  };
  return options;
}

Separability from_roofs(const Result& result, const MeasureSource& measure,
                        const OptimizerSource& optimizer, const SolveOptions& options) {
  const Matrix rho = result.spectrum.density_matrix();
  const Matrix direction = traceless(rho);
  roof::Monitor monitor(options);
  SolveOptions near_zero = options_near_zero(measure, options);
  near_zero.time_limit = 0;
  double least_positive = 1;
  near_zero.on_progress = [&](Progress now) {
    now.prover = fmt::format("roof below visibility {:.6f}", least_positive);
    return monitor.go_on(now);
  };
  Separability found{.has_threshold = true};
  bool open = false;
  const auto roof_at = [&](double v) {
    const Result at_v = solve(rho - (1 - v) * direction, measure, optimizer, near_zero);
    if (monitor.stopped()) monitor.give_up("looking for the threshold");
    const RoofSample sample = sample_of(at_v, measure, direction);
    if (sample.value > sample.noise) least_positive = std::min(least_positive, v);
    open = at_v.gap.value_or(HUGE_VAL) > 100 * sample.noise;
    return sample;
  };
  try {
    found.threshold = 1;
    if (result.value <= sample_of({}, measure, direction).noise) return found;
    found.threshold = vanishing_point(roof_at, first_visibility, 0);
    if (found.threshold == first_visibility)
      found.threshold = vanishing_point(roof_at, 1, first_visibility);
  } catch (const Stopped&) {
    found.threshold.reset();
    found.stopped = monitor.reason();
    found.warnings.push_back(
        fmt::format("{}; the threshold lies below about {:.6f}", monitor.cause(), least_positive));
    return found;
  }
  if (!found.threshold) {
    found.warnings.emplace_back("there is no threshold: the roof is positive on white noise too");
  } else if (open) {
    found.warnings.emplace_back(
        "the last solve for the threshold left its gap open, so the threshold may be too low");
  }
  return found;
}

/// With the members moved to the nearest free kets. That can only give the distance.
Separability from_members(const Result& result, const FreeStates& free) {
  const FreeKets kets(free);
  Separability found;
  found.mixture.kets = result.p.cwiseSqrt().asDiagonal() * result.psi;
  for (Index i = 0; i < result.psi.rows(); ++i) {
    RealVector overlaps(kets.partitions());
    for (Index p = 0; p < overlaps.size(); ++p)
      overlaps(p) = kets.nearest(result.psi.row(i).transpose(), p).ket.squaredNorm();
    overlaps.maxCoeff(&found.mixture.partitions.emplace_back());
  }
  conclude(result.spectrum, free, found);
  return found;
}

void merge_into(Result& result, const Separability& found, double seconds) {
  result.warnings.insert(result.warnings.end(), found.warnings.begin(), found.warnings.end());
  result.seconds += seconds;
  if (found.stopped && result.outcome() != Status::interrupted)
    result.status = status_name(*found.stopped);
  if (found.free.value_or(false)) result.upper_bound = 0.0;
}

}  // namespace
}  // namespace threshold

void check_threshold(const MeasureSource& measure, const SolveOptions& options) {
  const std::string name = option_name("threshold", true);
  if (options.concave) throw InputError(name + " is for convex roofs");
  const Index d = total_dimension(measure.dims);
  if (d > threshold::largest_searched_dimension) {
    throw InputError(fmt::format("{} needs a dimension of at most {}, and this state has {}", name,
                                 threshold::largest_searched_dimension, d));
  }
}

SolveOptions before_threshold(SolveOptions options, bool provers_named) {
  options.time_limit /= 2;
  if (!provers_named && !options.whole_space) options.provers.clear();
  return options;
}

Separability add_threshold(Result& result, const MeasureSource& measure,
                           const OptimizerSource& optimizer, const SolveOptions& options) {
  const SolveOptions rest = threshold::after(result, options);
  const roof::Monitor clock(rest);
  const bool prove = !options.provers.empty();
  const std::optional<FreeStates> free = free_states_of(measure);
  Separability found = free ? free_threshold(result.spectrum, *free, rest, prove)
                            : threshold::from_roofs(result, measure, optimizer, rest);
  if (prove && !free) {
    found.warnings.push_back(
        fmt::format("the threshold is only an estimate: {} declares no free states", measure.name));
  }
  threshold::merge_into(result, found, clock.seconds());
  return found;
}

std::optional<Separability> add_verdict(Result& result, const MeasureSource& measure,
                                        const SolveOptions& options) {
  if (options.provers.empty() || options.concave || result.lower_bound.value_or(0) > 0 ||
      result.outcome() == Status::interrupted || result.outcome() == Status::time_limit ||
      result.spectrum.dimension() > threshold::largest_with_verdict ||
      result.value > threshold::may_be_zero * roof::scale_of(measure).unit) {
    return std::nullopt;
  }
  const std::optional<FreeStates> free = free_states_of(measure);
  if (!free) return std::nullopt;
  const SolveOptions rest = threshold::after(result, options);
  const roof::Monitor clock(rest);
  const Index d = result.spectrum.dimension();
  const bool searches = d <= (result.rank == d ? threshold::largest_searched_dimension
                                               : threshold::largest_searched_at_low_rank);
  Separability found =
      searches ? decide(result.spectrum, *free, rest) : threshold::from_members(result, *free);
  threshold::merge_into(result, found, clock.seconds());
  return found;
}

}  // namespace qroof
