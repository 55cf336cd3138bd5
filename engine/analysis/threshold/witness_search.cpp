#include "engine/analysis/threshold/witness_search.hpp"

#include <qroof/rounding.hpp>
#include <qroof/semidefinite/free_relaxation.hpp>

#include "engine/analysis/threshold/free_mixture.hpp"
#include "engine/core/base/errors.hpp"

namespace qroof::threshold {
namespace {

using semidefinite::FreeRelaxation;

/// A bound costs about as much as two steps.
constexpr int steps_between_bounds = 25;
/// A level is left when it can close no more than this share of the bracket.
constexpr double negligible_share = 0.1;

// A mixture of free states has tr Y(v ρ + (1 − v) 1/d) ≤ the ceiling.
double bound_by(const FreeRelaxation& relaxation, const Matrix& rho, double error,
                const FreeWitness& witness) {
  const Matrix& y = witness.y;
  const Index d = rho.rows();
  const double size = y.norm();
  const double on_noise = y.trace().real() / static_cast<double>(d);
  const double lost = rounding::sum_error(2 * d * d, size);
  const double rise = real_overlap(y, rho) - on_noise - lost - error * size;
  const double room = relaxation.ceiling(y, witness.multipliers) - on_noise + lost;
  return rise > 0 && room >= 0 ? room / rise * (1 + 4 * DBL_EPSILON) : HUGE_VAL;
}

}  // namespace

double visibility_from_above(const Matrix& rho, double error, const FreeStates& free,
                             const FreeWitness& witness) {
  if (witness.y.size() == 0) return HUGE_VAL;
  if (witness.y.rows() != rho.rows() || witness.y.cols() != rho.cols() ||
      witness.y != witness.y.adjoint()) {
    throw InputError("the witness is no Hermitian matrix of the state's size");
  }
  if (!FreeRelaxation::has_level(free, static_cast<double>(witness.level)))
    throw InputError("the witness is of a level that does not exist");
  const FreeRelaxation relaxation(free, witness.level);
  if (witness.multipliers.size() != relaxation.program().rows)
    throw InputError("the multipliers do not fit the witness's level");
  return bound_by(relaxation, rho, error, witness);
}

FreeWitness search_witness(const Matrix& rho, const FreeStates& free, const WitnessGoal& goal,
                           const std::function<bool(double, Index)>& go_on) {
  const Index d = rho.rows();
  const RealVector target = semidefinite::pack(traceless(rho));
  const double size = target.norm();
  FreeWitness best;
  double least = HUGE_VAL;
  double effort = 0;
  for (Index level = 0; size > 0 && level < goal.levels &&
                        FreeRelaxation::has_level(free, static_cast<double>(level));
       ++level) {
    // The least t for which the relaxed mixture is t/d plus the traceless part of ρ, at norm 1.
    const FreeRelaxation relaxation(free, level);
    semidefinite::Program program = relaxation.program();
    const Index trace = program.add_variable(1).start;
    const semidefinite::Cone fit = program.add_equality(d);
    relaxation.add_mixture(program, fit);
    for (Index j = 0; j < d; ++j)
      program.a.push_back(
          {fit.start + semidefinite::pair_index(j, j), trace, -1 / static_cast<double>(d)});
    for (Index i = 0; i < d * d; ++i) program.b.emplace_back(fit.start + i, -target(i) / size);
    program.c.emplace_back(trace, -1);

    semidefinite::ProgramSolver solver(program);
    double of_level = HUGE_VAL;
    for (Index round = 1;; ++round) {
      if (least <= goal.enough || effort > goal.effort ||
          !solver.advance(steps_between_bounds, [&] { return go_on(least, level); }))
        return best;
      effort += steps_between_bounds * program.effort_of_step();
      const RealVector multipliers = solver.multipliers();
      FreeWitness found{semidefinite::unpack(multipliers.tail(d * d), d), level,
                        multipliers.head(fit.start)};
      const double bound = bound_by(relaxation, rho, 0, found);
      of_level = std::min(of_level, bound);
      if (bound < least) {
        least = bound;
        best = std::move(found);
      }
      // About the lowest that this level could give.
      const double reach = 1 / (size * (solver.infeasibility() - solver.objective()));
      if (reach > 0 && (reach > goal.useless ||
                        of_level - reach < negligible_share * (of_level - goal.estimate)))
        break;
    }
  }
  return best;
}

}  // namespace qroof::threshold
