#include "engine/analysis/support/polish.hpp"

#include <algorithm>
#include <qroof/host.hpp>
#include <utility>

#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/members.hpp"
#include "engine/core/roof/starts.hpp"

namespace qroof::support {
namespace {

/// The coarse roof has nearly always found all members, so that one round is enough.
constexpr Index most_polishing_rounds = 8;
constexpr Index most_polishing_iterations = 200;
constexpr Index polishing_starts_per_rank = 32;
constexpr Index followed_minima_per_rank = 2;
/// On 1 − overlap²: minima that are closer are one.
constexpr double same_minimum = 1e-3;
/// On 1 − overlap² of two members, and on the weight of one.
constexpr double negligible_member = 1e-12;
/// The norm of a violator as a new row of U: enough to grow, too little to upset the rest.
constexpr double new_member_norm = 0.03;

/// Sets the gap and the multiplier, and returns the violators as rows of U.
Matrix search_gap(roof::Descent& fine, ConvexSum& coarse, double difference, double target,
                  Random& random, roof::Refined& found) {
  const roof::Orbits& orbits = fine.orbits();
  const Index rank = orbits.reduced_rank();
  RealVector n = coarse.eigenvalues().cwiseSqrt();
  n /= n.sum();
  const RealVector to_rows = n.cwiseSqrt().cwiseInverse();
  Matrix s = roof::multiplier_at(fine.sum(), orbits, found.u);
  const auto landscape = [&](ConvexSum& sum, double tolerance, bool members_at_zero) {
    return roof::Landscape{.sum = sum,
                           .orbits = orbits,
                           .to_rows = to_rows,
                           .multiplier = to_rows.asDiagonal() * s * to_rows.asDiagonal(),
                           .members = roof::unit_rows(found.u * n.cwiseSqrt().asDiagonal()),
                           .tolerance = tolerance,
                           .members_at_zero = members_at_zero,
                           .go_on = [&] { return fine.go_on(); }};
  };
  const roof::Landscape rough = landscape(coarse, std::max(target, difference / 1000), false);
  const roof::Minima ends =
      roof::walk_down(rough, roof::varied_starts(rough, polishing_starts_per_rank * rank, random));
  const roof::Minima low = roof::lowest_distinct(orbits, ends, 2 * difference, same_minimum,
                                                 followed_minima_per_rank * rank);
  const roof::Minima minima = roof::walk_down(landscape(fine.sum(), target, true), low.points);

  double lowest = minima.excess.size() > 0 ? std::min(minima.excess.minCoeff(), 0.0) : 0;
  RealVector terms(found.u.rows());
  fine.sum().evaluate_terms(const_view(found.u), view(terms), nullptr);
  Matrix us;
  multiply(found.u, s, us);
  for (Index i = 0; i < terms.size(); ++i) {
    const double weight = found.u.row(i).cwiseAbs2().dot(n);
    lowest = std::min(lowest, (terms(i) - found.u.row(i).dot(us.row(i)).real()) / weight);
  }
  s.diagonal() += lowest * n;
  found.value = terms.sum();
  if (!fine.go_on()) return {};
  found.gap = -lowest;
  found.multiplier = std::move(s);
  return roof::lowest_distinct(orbits, minima, -target / 2, same_minimum, rank).points *
         to_rows.asDiagonal();
}

}  // namespace

void polish(const roof::Task& coarse, const roof::Task& fine, double difference, Index threads,
            roof::Attempt& attempt) {
  const double target = fine.goal.accuracy;
  ConvexSum coarse_sum = coarse.make_sum(threads);
  ConvexSum fine_sum = fine.make_sum(threads);
  roof::Descent descent(fine_sum, fine.orbits, fine.optimizer, fine.options, fine.monitor);
  Random random(fine.options.seed, fine.options.restarts);
  attempt.found = {.u = attempt.found.u};
  attempt.status.reset();
  Matrix start = attempt.found.u;
  for (Index round = 0; round < most_polishing_rounds && descent.go_on(); ++round) {
    roof::Refined next{.u = start};
    Matrix violators;
    const bool finished = fine.monitor.finishes([&] {
      const Team team(threads);
      descent.run(next.u, descent.criteria_for(target, most_polishing_iterations));
      next.u = roof::merge_members(fine.orbits, next.u, negligible_member);
      violators = search_gap(descent, coarse_sum, difference, target, random, next);
    });
    if (!finished) break;
    start = violators.size() > 0
                ? roof::add_members(fine.orbits, next.u, violators, new_member_norm, 0)
                : next.u;
    attempt.found = std::move(next);
    if (attempt.found.gap.value_or(0) <= target) break;
  }
  attempt.trace.iterations += descent.trace().iterations;
  attempt.trace.evaluations += descent.trace().evaluations;
}

}  // namespace qroof::support
