#include "engine/core/roof/solve.hpp"

#include <algorithm>
#include <cmath>
#include <qroof/facts.hpp>
#include <qroof/host.hpp>

#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/bound_witness.hpp"
#include "engine/core/roof/make_result.hpp"
#include "engine/core/roof/members.hpp"
#include "engine/core/roof/memory.hpp"
#include "engine/core/roof/options.hpp"
#include "engine/core/roof/proving.hpp"

namespace qroof {
namespace {

/// Each costs a whole proof, and the first nearly always mends the minimum.
constexpr Index most_descents_for_provers = 4;
/// The norm of a prover's violator as a row of U: enough to grow, too little to upset the rest.
constexpr double handed_back_size = 0.03;

using roof::threads_for;

class Solver {
 public:
  Solver(Reduction reduction, const MeasureSource& measure, const OptimizerSource& optimizer,
         const SolveOptions& options, roof::Monitor& monitor)
      : reduction_(std::move(reduction)),
        spectrum_(reduction_.spectrum),
        orbits_(spectrum_.rank(), reduction_.irreps),
        task_{spectrum_, orbits_, measure, optimizer, options, monitor},
        threads_(threads_for(options)) {}

  Result run() {
    // Outside `Monitor::finishes` no kernel may abandon its work, whatever scope the caller has.
    const Cancellation never([] { return false; });
    prepare();
    roof::Attempt best = search();
    std::optional<Proof> proof = prove(best);
    Result result = roof::make_result(task_, std::move(best), std::move(proof));
    result.warnings.insert(result.warnings.end(), warnings_.begin(), warnings_.end());
    result.symmetry = std::move(reduction_.words);
    result.group = std::move(reduction_.group);
    result.spectrum = std::move(spectrum_);
    result.seconds = task_.monitor.seconds();
    return result;
  }

 private:
  [[nodiscard]] bool pure() const { return spectrum_.rank() == 1; }

  void prepare() {
    const SolveOptions& options = task_.options;
    const Index r = spectrum_.rank();
    task_.cardinality = roof::starting_cardinality(r, orbits_, options);
    if (!pure()) {
      roof::require_memory(spectrum_.dimension(), r, task_.cardinality,
                           std::min(threads_, options.restarts));
    }
    roof::RefinementGoal& goal = task_.goal;
    task_.monitor.must_finish("evaluating the measure", [&] {
      const Team team(threads_);
      const std::unique_ptr<Measure> instance = task_.measure.make();
      task_.resolution = kink_resolution(options.concave ? Smoothing() : instance->smoothing());
      for (const Fact& fact : instance->declared_facts()) {
        task_.one_sided = task_.one_sided || fact.name == facts::one_sided().name;
      }
      if (!pure()) task_.scale = roof::scale_of(task_.measure);
      goal.eigenvector_value = task_.make_sum(threads_).evaluate(orbits_.eigenvectors());
    });
    if (task_.measure.check && !pure()) {
      task_.monitor.finishes([&] { warnings_ = task_.measure.check(spectrum_.vectors); });
    }
    const bool absolute = options.accuracy_given || options.accuracy != default_accuracy;
    goal.accuracy = absolute ? options.accuracy / task_.scale.unit : options.accuracy;
    goal.max_cardinality = options.cardinality;
    if (task_.measure.nonnegative && !options.concave) goal.floor = 0.0;

    goal.lower_bound = goal.floor.value_or(-HUGE_VAL);
    goal.bound_multiplier = [this] { return bound_multiplier(); };
    if (pure() && !task_.one_sided) return;
    double bound = 0;
    if (task_.monitor.finishes([&] { bound = task_.make_sum().bounds().lower; }))
      goal.lower_bound = bound;
  }

  /// The witness of `goal.lower_bound` as a multiplier S; empty if there is none.
  [[nodiscard]] Matrix bound_multiplier() const {
    const roof::RefinementGoal& goal = task_.goal;
    if (goal.floor && goal.lower_bound <= *goal.floor + goal.accuracy / 4) {
      return Vector((*goal.floor * spectrum_.values).cast<Complex>()).asDiagonal();
    }
    const std::optional<Matrix> w =
        task_.options.concave ? std::nullopt : bound_witness(task_.measure, spectrum_);
    if (!w) return {};
    const Matrix b = spectrum_.factor();
    Matrix half;
    Matrix s;
    multiply(b, Matrix(w->transpose()), half);
    multiply(half, b, s, Product::adjoint_b, 1 / task_.scale.unit);
    return orbits_.average(s);
  }

  /// The eigenvectors are a decomposition too, and no result is worse.
  roof::Attempt search() {
    const double value = task_.goal.eigenvector_value;
    if (pure()) {
      roof::Attempt only{.found = {Matrix::Ones(1, 1), value},
                         .trace = {.evaluations = 1},
                         .status = Status::pure};
      if (task_.one_sided) return only;
      only.found.gap = 0.0;
      only.found.multiplier = value * only.found.u;
      return only;
    }
    roof::Attempt best = roof::best_attempt(task_, threads_);
    if (best.found.value <= value) return best;
    if (!task_.options.refine && !task_.monitor.stopped() &&
        best.found.value > value + task_.goal.accuracy) {
      warnings_.emplace_back(
          "the descent ended above the eigendecomposition, which is given instead");
    }
    best.found = {.u = orbits_.eigenvectors(), .value = value};
    const Index missing = task_.options.refine ? 0 : task_.cardinality - best.found.u.rows();
    if (missing > 0)
      best.found.u = roof::stack_rows(best.found.u, Matrix::Zero(missing, spectrum_.rank()));
    return best;
  }

  /// A prover that finds states below the witness sends the solver down again.
  std::optional<Proof> prove(roof::Attempt& best) {
    const SolveOptions& options = task_.options;
    if (options.provers.empty() || task_.monitor.stopped()) return std::nullopt;
    const bool at_floor = task_.goal.floor && best.found.value <= task_.goal.accuracy;
    if (!options.whole_space && (at_floor || (pure() && !task_.one_sided))) return std::nullopt;
    if (options.concave) {
      warnings_.emplace_back("no prover applies: they bound convex roofs only");
      return std::nullopt;
    }
    const Team team(threads_);
    const double unit = task_.scale.unit;
    roof::Proving proving(spectrum_, task_.measure, options, task_.monitor,
                          unit * task_.goal.lower_bound);
    task_.goal.near_minimum = true;
    bool may_descend = options.refine && !pure();
    for (Index round = 1; proving.applies(); ++round) {
      const roof::Refined& found = best.found;
      ConvexSum sum = task_.make_sum();
      const Matrix s = found.multiplier.size() > 0 ? found.multiplier
                                                   : roof::multiplier_at(sum, orbits_, found.u);
      const Matrix rows = proving.run(found.u, unit * s, unit * found.value,
                                      unit * task_.goal.accuracy, may_descend);
      if (rows.size() == 0) break;
      roof::Attempt again = roof::make_attempt(
          task_, options.restarts + round, threads_,
          roof::add_members(orbits_, found.u, rows, handed_back_size, options.cardinality));
      // An equal value may still come with a better witness.
      const bool kept = again.found.value <= found.value + task_.resolution;
      may_descend = kept && round < most_descents_for_provers;
      best.trace.iterations += again.trace.iterations;
      best.trace.evaluations += again.trace.evaluations;
      if (kept) best.found = std::move(again.found);
    }
    if (const auto why = proving.shortfall(unit * best.found.value, unit * task_.goal.accuracy)) {
      warnings_.push_back(*why);
    }
    return std::move(proving.best());
  }

  Reduction reduction_;
  Spectrum& spectrum_;
  roof::Orbits orbits_;
  roof::Task task_;
  Index threads_;
  std::vector<std::string> warnings_;
};

Result reduce_and_solve(Spectrum spectrum, const MeasureSource& measure,
                        const OptimizerSource& optimizer, const SolveOptions& options,
                        roof::Monitor& monitor) {
  Reduction reduction;
  if (options.reduce && spectrum.rank() > 1) {
    monitor.must_finish("looking for a symmetry", [&] {
      const Team team(threads_for(options));
      reduction = options.reduce(spectrum, measure);
    });
  } else {
    reduction.spectrum = std::move(spectrum);
  }
  return Solver(std::move(reduction), measure, optimizer, options, monitor).run();
}

}  // namespace

Matrix Result::witness() const {
  if (multiplier.size() == 0) return {};
  // A row u gives ψ = Σ uⱼ √λⱼ χⱼ, and W is the operator with ⟨ψ|W|ψ⟩ = u S u†.
  const Matrix dual = spectrum.vectors * spectrum.values.cwiseSqrt().cwiseInverse().asDiagonal();
  Matrix half;
  Matrix w;
  multiply(dual, Matrix(multiplier.transpose()), half);
  multiply(half, dual, w, Product::adjoint_b);
  return w;
}

Result solve(const Matrix& state, const MeasureSource& measure, const OptimizerSource& optimizer,
             const SolveOptions& options) {
  check_options(options);
  check_dims(measure.dims, state.rows());
  roof::Monitor monitor(options);
  Spectrum spectrum;
  monitor.must_finish("diagonalising the state", [&] {
    const Index threads = threads_for(options);
    const Team team(threads);
    if (!options.reduce)
      roof::require_memory_for(state, options, std::min(threads, options.restarts));
    spectrum = density_eig(state, options.spectrum);
  });
  return reduce_and_solve(std::move(spectrum), measure, optimizer, options, monitor);
}

Result solve_spectrum(Spectrum spectrum, const MeasureSource& measure,
                      const OptimizerSource& optimizer, const SolveOptions& options) {
  check_options(options);
  check_dims(measure.dims, spectrum.dimension());
  roof::Monitor monitor(options);
  return reduce_and_solve(std::move(spectrum), measure, optimizer, options, monitor);
}

}  // namespace qroof
