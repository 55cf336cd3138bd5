#include "engine/core/roof/gap_search.hpp"

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>
#include <tuple>
#include <utility>

#include "engine/core/roof/members.hpp"
#include "engine/core/roof/starts.hpp"

namespace qroof::roof {
namespace {

/// New starts begin on a measure at least this smooth, and follow their minima down.
constexpr double widest_start = 1e-2;
/// That width merges kinks that lie close together, so half of the walks in the state's norm begin
/// at this one, or a narrower.
constexpr double sharpest_start = 1e-3;
/// A minimum this near the witness is as good as a member, or is a walker on its way to one.
constexpr double touching = 1e-6;
/// On the way, an excess is needed only to this share of the width.
constexpr double tolerance_per_width = 1e-2;
/// A minimum with a larger excess will not turn into a violator.
constexpr double harmless_excess = 1e-2;
/// On 1 − overlap²: minima closer than the first are one, and violators closer than the second
/// would grow into one member.
constexpr double same_point = 1e-3;
constexpr double same_violator = 1e-2;
/// A row of U with a smaller squared norm is no member yet, but a start. Far below, it has no
/// direction.
constexpr double weight_of_a_member = 1e-6;
constexpr double weightless = 1e-100;

/// The usual number of starts grows with the rank, within these limits.
constexpr Index starts_per_rank = 32;
constexpr Index fewest_starts = 64;
constexpr Index most_usual_starts = 384;
/// A thorough search makes several passes with that many starts. Their number is
///
///   max(a · unseen, b · unseen just above the witness, members / c, w · the longest wait),
///
/// where `unseen` is the share of walks that ended in a minimum of their own, and a wait is the
/// number of passes that it took to find a violator.
constexpr double passes_if_all_are_new = 16;  ///< a
/// b. It counts only at kinks, where some minima of this kind will lie below the witness.
constexpr double passes_if_all_are_just_above = 400;
constexpr double just_above = 3e-4;
/// c. It counts only while new minima appear: a violator is no easier to find than a member.
constexpr double members_per_pass = 64;
/// w. A violator that is as rare as the rarest so far is then missed once in fifty searches.
constexpr double passes_per_wait = 4;
/// A search that would need more passes reports an unresolved gap.
constexpr Index most_passes = 24;
/// At a large rank r, a first batch with fewer than r/3 violators is followed by 3r more starts of
/// each of the two kinds. The rounds that those save would cost more.
constexpr Index ranks_per_violator = 3;
constexpr Index further_starts_per_rank = 3;

/// Walks from `starts` on ever less smooth measures, and from `known` on the present one.
Minima explore(const Landscape& landscape, Matrix starts, const Matrix& known,
               double widest = widest_start) {
  const double width = landscape.sum.smoothing_width();
  Landscape smoother = landscape;
  smoother.members_at_zero = false;
  for (double wider = widest; width > 0 && wider > 2 * width && starts.rows() > 0; wider /= 10) {
    landscape.sum.set_smoothing_width(wider);
    smoother.tolerance = tolerance_per_width * wider;
    // Less smoothing only raises a minimum, so the high ones can go.
    starts = lowest_distinct(landscape.orbits, walk_down(smoother, starts), harmless_excess,
                             same_point, starts.rows())
                 .points;
  }
  landscape.sum.set_smoothing_width(width);
  return walk_down(landscape, stack_rows(known, starts));
}

/// The Hermitian S that fits 2US to the gradient best, with each column weighted by 1/N.
Matrix fit_multiplier(const Matrix& u, const Matrix& gradient, const RealVector& n) {
  Matrix raw;
  multiply(u, gradient, raw, Product::adjoint_a, 0.5);
  Matrix s(n.size(), n.size());
  for (Index j = 0; j < n.size(); ++j) {
    for (Index i = 0; i < n.size(); ++i) {
      s(i, j) = (n(i) * raw(i, j) + n(j) * std::conj(raw(j, i))) / (n(i) + n(j));
    }
  }
  return s;
}

}  // namespace

Matrix multiplier_at(ConvexSum& sum, const Orbits& orbits, const Matrix& u) {
  Matrix gradient;
  sum.evaluate(u, &gradient);
  return orbits.average(fit_multiplier(u, gradient, sum.eigenvalues().cwiseSqrt()));
}

GapSearch::GapSearch(Descent& descent, Random& random)
    : descent_(descent), random_(random), norm_weights_(descent.sum().eigenvalues().cwiseSqrt()) {
  norm_weights_ /= norm_weights_.sum();
}

/// Walks in the plain norm of ψ, where the basins of light members are widest, from the top of the
/// witness. The low ends are then followed in `landscape`.
Minima GapSearch::search_in_state_norm(const Landscape& landscape, Index count, double sharp_width,
                                       MinimaCount& minima_count) {
  const RealVector to_rows = landscape.sum.eigenvalues().cwiseSqrt().cwiseInverse();
  const RealVector to_landscape = to_rows.cwiseQuotient(landscape.to_rows);
  const Landscape plain{
      .sum = landscape.sum,
      .orbits = landscape.orbits,
      .to_rows = to_rows,
      .multiplier = to_landscape.asDiagonal() * landscape.multiplier * to_landscape.asDiagonal(),
      .members = unit_rows(landscape.members * to_landscape.cwiseInverse().asDiagonal()),
      .tolerance = landscape.tolerance,
      .go_on = landscape.go_on};
  const Matrix starts = starts_near_top(plain, count, random_);
  const Index sharp = landscape.sum.smoothing_width() > 0 ? count / 2 : 0;
  const Minima ends = join(explore(plain, starts.bottomRows(count - sharp), {}),
                           explore(plain, starts.topRows(sharp), {}, sharp_width));
  minima_count.add(ends, count, std::max(plain.tolerance, touching));
  const Matrix low =
      lowest_distinct(landscape.orbits, ends, harmless_excess, same_point, count).points;
  return walk_down(landscape, unit_rows(low * to_landscape.asDiagonal()));
}

/// Looks for more violators, unless there are enough below `ceiling` for a round.
Minima GapSearch::find_more_violators(const Landscape& landscape, Minima found, double ceiling) {
  const Index r = landscape.orbits.reduced_rank();
  const Index enough = r / ranks_per_violator;
  const Minima deep = lowest_distinct(landscape.orbits, found, ceiling, same_violator, enough);
  if (deep.points.rows() == enough) return found;
  const Index count = further_starts_per_rank * r / batch_size * batch_size;
  MinimaCount unused;
  found = join(found, search_in_state_norm(landscape, count, sharpest_start, unused));
  return join(found, explore(landscape, varied_starts(landscape, count, random_), {}));
}

double GapSearch::passes_for(const MinimaCount& minima_count, const Landscape& landscape) const {
  const double unseen = minima_count.unseen_share();
  const bool kinks = landscape.sum.smoothing_width() > 0;
  return std::max(
      {unseen * passes_if_all_are_new,
       kinks ? minima_count.unseen_share(just_above) * passes_if_all_are_just_above : 0,
       unseen > 0 ? static_cast<double>(landscape.members.rows()) / members_per_pass : 0,
       longest_wait_ > 1 ? passes_per_wait * static_cast<double>(longest_wait_) : 0});
}

Violations GapSearch::run(const Matrix& u, double target, Effort effort) {
  ConvexSum& sum = descent_.sum();
  const Orbits& orbits = descent_.orbits();
  const Index r = orbits.reduced_rank();
  Matrix gradient(u.rows(), u.cols());
  MatrixView gradient_view = view(gradient);
  RealVector terms(u.rows());
  sum.evaluate_terms(const_view(u), view(terms), &gradient_view);

  const RealVector& n = norm_weights_;
  const Matrix s = orbits.average(fit_multiplier(u, gradient, n));
  const RealVector to_rows = n.cwiseSqrt().cwiseInverse();
  const Matrix scaled = u * n.cwiseSqrt().asDiagonal();
  Matrix us;
  multiply(u, s, us);
  std::vector<Index> heavy;
  std::vector<Index> light;
  double deepest = 0;
  for (Index i = 0; i < u.rows(); ++i) {
    const double weight = scaled.row(i).squaredNorm();
    const double excess = (terms(i) - u.row(i).dot(us.row(i)).real()) / (weight + weightless);
    deepest = std::min(deepest, excess);
    if (weight > weightless)
      (u.row(i).squaredNorm() > weight_of_a_member ? heavy : light).push_back(i);
  }
  Landscape landscape{.sum = sum,
                      .orbits = orbits,
                      .to_rows = to_rows,
                      .multiplier = to_rows.asDiagonal() * s * to_rows.asDiagonal(),
                      .members = unit_rows(select_rows(scaled, heavy)),
                      .tolerance = target,
                      .go_on = [&] { return descent_.go_on(); }};

  const Index usual = std::clamp(starts_per_rank * r, fewest_starts, most_usual_starts);
  const Index first_batch =
      effort != Effort::known ? std::max(batch_size, r / batch_size * batch_size) : 0;
  Minima found = explore(landscape, varied_starts(landscape, first_batch, random_),
                         stack_rows(pool_, unit_rows(select_rows(scaled, light))));
  const auto depth = [&] {
    return std::min(deepest, found.excess.size() > 0 ? found.excess.minCoeff() : 0);
  };
  Violations seen;
  seen.complete = effort == Effort::complete || depth() >= -target;
  const bool large = r >= least_large_rank;
  if (large && !seen.complete && effort != Effort::known) {
    found = find_more_violators(landscape, std::move(found),
                                std::min(-target / 2, depth_of_a_real_violator * deepest));
  }
  // A width ε blurs the values below ε^(2/q), and a small roof is made of such.
  const double sharp_width = std::min(
      sharpest_start, std::pow(std::abs(terms.sum()), std::max(sum.smoothing().power, 2.0) / 2));
  MinimaCount minima_count;
  for (Index pass = 1; effort >= Effort::usual && seen.complete && descent_.go_on(); ++pass) {
    // A quarter of the first pass walks in the state's norm, and three quarters of each later one.
    const Index in_state_norm = pass == 1 ? usual / 4 : 3 * usual / 4;
    const Index varied = std::max<Index>(usual - in_state_norm - (pass == 1 ? first_batch : 0), 0);
    found = join(found, search_in_state_norm(landscape, in_state_norm, sharp_width, minima_count));
    found = join(found, explore(landscape, varied_starts(landscape, varied, random_), {}));
    if (effort != Effort::thorough) break;
    if (depth() < -target) {
      if (pass > longest_wait_) std::tie(longest_wait_, rarest_depth_) = std::pair(pass, -depth());
      break;
    }
    if (static_cast<double>(pass) >= passes_for(minima_count, landscape)) break;
    if (pass < most_passes) continue;
    seen.unresolved_gap = rarest_depth_;
    break;
  }
  seen.complete = seen.complete && descent_.go_on();
  seen.gap = -depth();
  seen.member_gap = -deepest;
  seen.multiplier = s;
  seen.multiplier.diagonal() -= seen.gap * n;
  pool_ = lowest_distinct(landscape.orbits, found, harmless_excess, same_point, usual / 2).points;
  seen.violators = lowest_distinct(landscape.orbits, found, -target / 2, same_violator,
                                   large ? r : std::max<Index>(4, r / 2))
                       .points *
                   to_rows.asDiagonal();
  return seen;
}

}  // namespace qroof::roof
