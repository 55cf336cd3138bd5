#include "engine/analysis/partial/classify_means.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <qroof/facts.hpp>
#include <qroof/free_overlap.hpp>
#include <stdexcept>

#include "engine/analysis/partial/fitting.hpp"
#include "engine/analysis/partial/roof_from_means.hpp"
#include "engine/analysis/partial/target_overlap.hpp"

namespace qroof {
namespace partial {
namespace {

/// Proves that no mixture of free states fits.
class Exclusion {
 public:
  Exclusion(const Expectations& data, const Matrix& fitting, std::uint64_t seed,
            roof::Monitor& monitor)
      : operators_(data), ranges_(ranges_of(data)), monitor_(monitor) {
    std::vector<Target> targets = measured_targets(data, ranges_);
    if (allows_matrices(operators_, &data)) {
      targets.push_back(
          {spectrum_of_rows(central_rows(operators_, ranges_)).vectors.col(0).normalized()});
    }
    const MixtureOptions search{.seed = seed, .most_rounds = 20, .go_on = [&](const Progress&) {
                                  return monitor.go_on({});
                                }};
    for (Target& target : targets) {
      const double fidelity = proved_fidelity(target, operators_, &data, ranges_, fitting, search);
      if (fidelity > 0) fidelities_.emplace_back(std::move(target.ket), fidelity);
    }
  }

  bool excludes(const FreeStates& free) {
    if (!monitor_.go_on({}) || free.holds_every_ket()) return false;
    const bool proved =
        std::ranges::any_of(fidelities_,
                            [&](const auto& known) {
                              return known.second > largest_free_overlap(free, known.first);
                            }) ||
        (has_quick_relaxation(free) && excludes_relaxed(free));
    Cancellation::throw_if_requested();
    return proved;
  }

 private:
  /// Finds the least t for which a relaxed mixture misses no range by more than t. The multipliers
  /// are the weights of a witness, whose ceiling on the free states is proved.
  bool excludes_relaxed(const FreeStates& free) {
    // In units of about a second on one core.
    constexpr double most_effort = 1;
    constexpr int steps_between_bounds = 25;
    constexpr double resolution = 1e-9;
    const semidefinite::FreeRelaxation relaxation(free, 0);
    semidefinite::Program program = relaxation.program();
    const semidefinite::Cone state = add_free_state(relaxation, operators_.dimension(), program);
    const Index miss = program.add_variable(1).start;
    program.c.emplace_back(miss, -1);
    const RealVector scales = operators_.scales();
    const Index n = scales.size();
    const Index first = program.rows;
    for (Index j = 0; j < n; ++j) {
      const RealVector entries =
          semidefinite::pack(operators_.sum(RealVector::Unit(n, j) / scales(j)));
      for (const double sign : {1.0, -1.0}) {
        const Index row = program.add_positive(1).start;
        for (Index i = 0; i < entries.size(); ++i) {
          if (entries(i) != 0) program.a.push_back({row, state.start + i, sign * entries(i)});
        }
        program.a.push_back({row, miss, 1});
        program.b.emplace_back(row, (sign > 0 ? -ranges_.low(j) : ranges_.high(j)) / scales(j));
      }
    }
    semidefinite::ProgramSolver solver(program);
    for (double effort = 0; effort < most_effort;) {
      effort += steps_between_bounds * program.effort_of_step();
      if (!solver.advance(steps_between_bounds, [&] { return monitor_.go_on({}); })) break;
      const RealVector y = solver.multipliers();
      SpanWitness witness{0, RealVector(n)};
      for (Index j = 0; j < n; ++j)
        witness.weights(j) = (y(first + 2 * j) - y(first + 2 * j + 1)) / scales(j);
      const double ceiling =
          relaxation.ceiling(operators_.sum(witness.weights), y.head(relaxation.program().rows));
      witness.offset = -ceiling - 2 * operators_.error_of_sum(witness.weights);
      if (witness.least_mean(ranges_) > 0) return true;
      if (solver.infeasibility() - solver.objective() < resolution) break;
    }
    return false;
  }

  MeasuredOperators operators_;
  Ranges ranges_;
  roof::Monitor& monitor_;
  std::vector<std::pair<Vector, double>> fidelities_;  ///< each target, and its proved fidelity
};

void classify_by(Exclusion& exclusion, Classification& found) {
  const Dims& dims = found.dims;
  const auto entangled = [&](Index depth) {
    found.whole.separable = false;
    found.depth[0] = std::max(found.depth[0], depth);
    if (found.schmidt_number)
      found.schmidt_number->front() = std::max<Index>(found.schmidt_number->front(), 2);
  };
  for (Index depth = std::ssize(dims) - 1; depth > 0 && found.depth[0] == 1; --depth) {
    try {
      if (exclusion.excludes(FreeStates::up_to_depth(dims, depth))) entangled(depth + 1);
    } catch (const std::invalid_argument& reason) {
      found.warnings.push_back(fmt::format("depth {} was not tried: {}", depth, reason.what()));
    }
  }
  for (Classification::Verdict& cut : found.cuts) {
    const bool genuine = found.depth[0] == std::ssize(dims);
    if (!genuine && !exclusion.excludes(FreeStates::across(dims, cut.side))) continue;
    cut.separable = false;
    entangled(2);
  }
  if (!found.schmidt_number) return;
  Index& least = found.schmidt_number->front();
  while (least > 1 && exclusion.excludes(FreeStates::across(dims, {0}, least))) ++least;
}

}  // namespace
}  // namespace partial

Classification classify_means(const Expectations& data, const Dims& dims,
                              const SolveOptions& options) {
  check_dims(dims, data.dimension);
  Classification found(dims);
  roof::Monitor monitor(options);
  Matrix fitting;
  monitor.must_finish("the means were fitted",
                      [&] { fitting = partial::fitting_rows(data, options.seed); });
  monitor.finishes([&] {
    partial::Exclusion exclusion(data, fitting, options.seed, monitor);
    partial::classify_by(exclusion, found);
  });
  if (monitor.stopped()) {
    found.stopped = monitor.reason();
    found.warnings.push_back(std::string(monitor.cause()) + "; more might have been proved");
  }
  found.seconds = monitor.seconds();
  return found;
}

}  // namespace qroof
