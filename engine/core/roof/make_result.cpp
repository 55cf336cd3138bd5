#include "engine/core/roof/make_result.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>

#include "engine/core/roof/decomposition.hpp"
#include "engine/core/roof/interval.hpp"
#include "engine/core/roof/members.hpp"

namespace qroof::roof {
namespace {

/// ‖U†U − 1‖. The rows of a solve with a symmetry add up to 1 only over their orbits.
double drift_of(const Matrix& u, const Orbits& orbits) {
  Matrix gram;
  multiply(u, u, gram, Product::adjoint_a);
  gram = orbits.average(gram);
  gram.diagonal().array() -= 1;
  return gram.norm();
}

void set_bounds(const Task& task, const Refined& found, std::optional<Proof> proof,
                Result& result) {
  const double unit = task.scale.unit;
  const Average average{result.p, result.psi, result.value, drift_of(found.u, task.orbits)};
  Interval interval(task.measure, task.spectrum, task.options.concave, average,
                    task.monitor.stopped());
  interval.offer(unit * task.goal.lower_bound, task.measure.label, "the measure's own bound");
  if (proof && interval.offer(proof->bound(), "the prover " + proof->prover, proof->prover)) {
    result.certified = std::move(proof);
  }
  if (found.gap) result.gap = std::min(unit * *found.gap, interval.open_width());
  const double resolved = unit * std::max(task.goal.accuracy, task.resolution);
  if (result.rank == 1 && result.gap && interval.open_width() > resolved) {
    result.gap = interval.open_width();
    result.warnings.push_back(
        fmt::format("{} magnifies rounding at this state: the value may be off by {:.1e}",
                    task.measure.name, *result.gap));
  }
  interval.allow_for_input();
  result.lower_bound = interval.lower();
  result.upper_bound = interval.upper();
  result.proof = interval.proof;
  result.bound_contradicted = interval.contradicted;
  result.warnings.insert(result.warnings.end(), interval.warnings.begin(), interval.warnings.end());
}

Status status_by_gap(const Task& task, const Refined& found, Result& result) {
  const double gap = result.gap.value_or(INFINITY);
  const double asked = task.scale.unit * task.goal.accuracy;
  const double resolution = task.scale.unit * task.resolution;
  const char* direction = task.options.concave ? "low" : "high";
  if (gap <= asked) {
    result.accuracy = asked;
    return Status::converged;
  }
  if (gap <= resolution && !found.capped) {
    result.warnings.push_back(
        fmt::format("the accuracy {:.1e} was not met: the value may be about {:.1e} too {}. "
                    "Rounding at the kinks of {} hides differences below {:.0e}",
                    asked, gap, direction, task.measure.name, resolution));
    return Status::resolution_limit;
  }
  result.warnings.push_back(fmt::format(
      "the gap is still open: the value may be about {:.1e} too {}; {}", gap, direction,
      found.capped               ? "raise or leave out the cardinality"
      : found.unresolved_gap > 0 ? "the search was still finding rare minima, so try more restarts"
                                 : "try more restarts"));
  return found.capped ? Status::cardinality_cap : Status::gap_open;
}

/// Also sets the accuracy, and warns of a status that falls short.
Status status_of(const Task& task, const Attempt& best, Result& result) {
  result.accuracy = result.gap;
  if (task.monitor.stopped() && best.status != Status::pure) {
    result.warnings.push_back(fmt::format("{}; the {} the best so far, and the gap {}",
                                          task.monitor.cause(),
                                          result.certified ? "value and the bound are" : "value is",
                                          result.gap ? "is from the last search" : "is not known"));
    return task.monitor.reason();
  }
  if (best.status == Status::max_iterations) {
    result.warnings.push_back(fmt::format("the descent was still moving at max_iterations = {}",
                                          task.optimizer.stop.max_iterations));
  }
  return best.status ? *best.status : status_by_gap(task, best.found, result);
}

}  // namespace

Result make_result(const Task& task, Attempt best, std::optional<Proof> proof) {
  const double to_measure = task.options.concave ? -task.scale.unit : task.scale.unit;
  Result result;
  result.value = to_measure * best.found.value;
  result.measure = task.measure.name;
  result.parameters = task.measure.settings;
  result.optimizer = task.optimizer.name;
  result.concave = task.options.concave;
  result.dims = task.measure.dims;
  result.rank = task.spectrum.rank();
  result.cardinality = best.found.u.rows();
  result.seed = task.options.seed;
  result.iterations = best.trace.iterations;
  result.evaluations = best.trace.evaluations;
  result.history = std::move(best.trace.values);
  result.points = std::move(best.trace.points);
  result.multiplier = to_measure * best.found.multiplier;
  result.warnings = task.spectrum.warnings;

  const Decomposition members = ps_decomposition(best.found.u, task.spectrum);
  const std::vector<Index> order = ascending_order(-members.p);
  result.p = members.p(order);
  result.psi = select_rows(members.psi, order);

  set_bounds(task, best.found, std::move(proof), result);
  if (task.measure.finite_differences && result.rank > 1) {
    result.warnings.push_back(
        fmt::format("the gradient of {} is by finite differences: slower, and less accurate",
                    task.measure.name));
  }
  result.status = status_name(status_of(task, best, result));
  return result;
}

}  // namespace qroof::roof
