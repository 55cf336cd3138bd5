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
/// That width merges kinks that lie close together, so half of the scouts begin at this one, or a
/// narrower.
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
/// A thorough search sends out wave after wave of that size. Their number is this times the share
/// of walks that end in a minimum of their own,
constexpr double waves_if_all_are_new = 16;
/// or far more for such minima at kinks just above the witness, since some of their kind will lie
/// below it (without kinks those are walkers in one flat valley),
constexpr double just_above = 3e-4;
constexpr double waves_if_all_are_just_above = 400;
/// or, if there are any such minima, one for this many members, as a violator is no easier to find
/// than one of those,
constexpr double members_per_wave = 64;
/// or this times the longest wait for a violator so far: one as rare is then missed once in fifty.
constexpr double patience_per_wait = 4;
/// If that takes more waves than this, the search says that it has not seen enough.
constexpr Index most_waves = 24;
/// At a large rank, a first batch that finds fewer violators than this is followed by scouts, and
/// as many other starts. Each round that they save costs more.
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
Minima GapSearch::scout(const Landscape& landscape, Index count, double sharp_width,
                        Census& census) {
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
  census.add(ends, count, std::max(plain.tolerance, touching));
  const Matrix low =
      lowest_distinct(landscape.orbits, ends, harmless_excess, same_point, count).points;
  return walk_down(landscape, unit_rows(low * to_landscape.asDiagonal()));
}

/// Looks for more violators, unless there are enough below `ceiling` for a round.
Minima GapSearch::widen(const Landscape& landscape, Minima found, double ceiling) {
  const Index r = landscape.orbits.reduced_rank();
  const Index enough = r / ranks_per_violator;
  const Minima deep = lowest_distinct(landscape.orbits, found, ceiling, same_violator, enough);
  if (deep.points.rows() == enough) return found;
  const Index count = further_starts_per_rank * r / batch_size * batch_size;
  Census unused;
  found = join(found, scout(landscape, count, sharpest_start, unused));
  return join(found, explore(landscape, varied_starts(landscape, count, random_), {}));
}

double GapSearch::waves_for(const Census& census, const Landscape& landscape) const {
  const double unseen = census.unseen_share();
  const bool kinks = landscape.sum.smoothing_width() > 0;
  return std::max(
      {unseen * waves_if_all_are_new,
       kinks ? census.unseen_share(just_above) * waves_if_all_are_just_above : 0,
       unseen > 0 ? static_cast<double>(landscape.members.rows()) / members_per_wave : 0,
       longest_wait_ > 1 ? patience_per_wait * static_cast<double>(longest_wait_) : 0});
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
  const Index first_wave =
      effort != Effort::known ? std::max(batch_size, r / batch_size * batch_size) : 0;
  Minima found = explore(landscape, varied_starts(landscape, first_wave, random_),
                         stack_rows(pool_, unit_rows(select_rows(scaled, light))));
  const auto depth = [&] {
    return std::min(deepest, found.excess.size() > 0 ? found.excess.minCoeff() : 0);
  };
  Violations seen;
  seen.complete = effort == Effort::complete || depth() >= -target;
  const bool large = r >= least_large_rank;
  if (large && !seen.complete && effort != Effort::known) {
    found = widen(landscape, std::move(found),
                  std::min(-target / 2, depth_of_a_real_violator * deepest));
  }
  // A width ε blurs the values below ε^(2/q), and a small roof is made of such.
  const double sharp_width = std::min(
      sharpest_start, std::pow(std::abs(terms.sum()), std::max(sum.smoothing().power, 2.0) / 2));
  Census census;
  for (Index wave = 1; effort >= Effort::usual && seen.complete && descent_.go_on(); ++wave) {
    // A quarter of the first wave are scouts, and three quarters of each later one.
    const Index scouts = wave == 1 ? usual / 4 : 3 * usual / 4;
    const Index varied = std::max<Index>(usual - scouts - (wave == 1 ? first_wave : 0), 0);
    found = join(found, scout(landscape, scouts, sharp_width, census));
    found = join(found, explore(landscape, varied_starts(landscape, varied, random_), {}));
    if (effort != Effort::thorough) break;
    if (depth() < -target) {
      if (wave > longest_wait_) std::tie(longest_wait_, rarest_depth_) = std::pair(wave, -depth());
      break;
    }
    if (static_cast<double>(wave) >= waves_for(census, landscape)) break;
    if (wave < most_waves) continue;
    seen.doubt = rarest_depth_;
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
