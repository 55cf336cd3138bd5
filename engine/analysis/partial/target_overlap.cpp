#include "engine/analysis/partial/target_overlap.hpp"

#include <algorithm>
#include <qroof/free_overlap.hpp>
#include <qroof/rounding.hpp>
#include <qroof/semidefinite/free_relaxation.hpp>

#include "engine/core/base/cancellation.hpp"

namespace qroof::partial {
namespace {

Matrix projector_on(const Vector& ket) {
  Matrix projector;
  multiply(ket, ket, projector, Product::adjoint_b);
  return rounding::hermitian_part(projector);
}

}  // namespace

bool has_quick_relaxation(const FreeStates& free) {
  constexpr Index largest_dimension = 64;
  constexpr double most_effort_of_step = 0.01;
  return total_dimension(free.dims) <= largest_dimension &&
         semidefinite::FreeRelaxation::has_level(free, 0) &&
         semidefinite::FreeRelaxation(free, 0).program().effort_of_step() <= most_effort_of_step;
}

semidefinite::Cone add_free_state(const semidefinite::FreeRelaxation& relaxation, Index d,
                                  semidefinite::Program& program) {
  const semidefinite::Cone state = program.add_variable(d);
  const semidefinite::Cone is_mixture = program.add_equality(d);
  relaxation.add_mixture(program, is_mixture);
  for (Index i = 0; i < d * d; ++i)
    program.a.push_back({is_mixture.start + i, state.start + i, -1});
  const Index trace = program.add_equality(1).start;
  for (Index j = 0; j < d; ++j) {
    program.a.push_back({trace, state.start + semidefinite::pair_index(j, j), 1});
  }
  program.b.emplace_back(trace, -1);
  return state;
}

RealVector overlap_certificate(const FreeStates& free, const Vector& target) {
  // In units of about a second on one core.
  constexpr double most_effort = 1;
  constexpr int steps_between_bounds = 25;
  constexpr double close_enough = 1e-9;
  const auto has_two_blocks = [](const Partition& blocks) { return blocks.size() <= 2; };
  if (std::ranges::all_of(free.partitions, has_two_blocks) || !has_quick_relaxation(free))
    return {};
  const semidefinite::FreeRelaxation relaxation(free, 0);
  semidefinite::Program program = relaxation.program();
  const semidefinite::Cone state = add_free_state(relaxation, target.size(), program);
  const Matrix projector = projector_on(target);
  const RealVector gains = semidefinite::pack(projector);
  for (Index i = 0; i < gains.size(); ++i) program.c.emplace_back(state.start + i, gains(i));

  semidefinite::ProgramSolver solver(program);
  RealVector best;
  double least = largest_free_overlap(free, target);
  for (double effort = 0; effort < most_effort;) {
    effort += steps_between_bounds * program.effort_of_step();
    solver.advance(steps_between_bounds, [] { return true; });
    Cancellation::throw_if_requested();
    const RealVector multipliers = solver.multipliers().head(relaxation.program().rows);
    if (const double ceiling = relaxation.ceiling(projector, multipliers); ceiling < least) {
      least = ceiling;
      best = multipliers;
    }
    if (least - solver.objective() + solver.infeasibility() < close_enough) break;
  }
  return best;
}

double proved_free_overlap(const FreeStates& free, const Vector& target,
                           const RealVector& certificate) {
  const double from_cuts = largest_free_overlap(free, target);
  if (certificate.size() == 0) return from_cuts;
  if (!has_quick_relaxation(free))
    throw Decline("the overlap has a certificate that it cannot have");
  const semidefinite::FreeRelaxation relaxation(free, 0);
  if (certificate.size() != relaxation.program().rows) {
    throw Decline("the certificate of the overlap has a wrong length");
  }
  const double ceiling =
      relaxation.ceiling(projector_on(target), certificate) + rounding::sum_error(2, 1);
  return ceiling < from_cuts ? ceiling : from_cuts;
}

}  // namespace qroof::partial
