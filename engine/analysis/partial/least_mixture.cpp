#include "engine/analysis/partial/least_mixture.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "engine/analysis/counts/quasi_newton.hpp"
#include "engine/analysis/partial/fitting.hpp"
#include "engine/analysis/partial/ket_search.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/roof/members.hpp"

namespace qroof::partial {
namespace {

/// Each stage works to a tenth of the last one's tolerance, which is also the smoothing's width.
constexpr double first_tolerance = 1e-2;
/// Below this the minima only move a little, and new starts would find no others.
constexpr double finest_new_starts = 5e-6;
/// Two kets are the same if their fidelity is within this of 1.
constexpr double same_ket = 1e-4;

/// The standard deviation of each operator in the state, which is how fast its mean can move. In
/// these units every constraint is as stiff as any other.
RealVector spreads_in(const Matrix& rows, const Operators& operators) {
  // An operator that is sharp in the start may move all the same.
  constexpr double least_share = 0.05;
  RealVector spreads = operators.scales();
  for (Index j = 0; j < spreads.size(); ++j) {
    Matrix image = operators.apply(RealVector::Unit(spreads.size(), j), rows);
    through_normalisation(rows, 1, image);
    spreads(j) = std::max(image.norm(), least_share * spreads(j));
  }
  return spreads;
}

/// Works in the measure's unit.
class MixtureSearch {
 public:
  MixtureSearch(const Operators& operators, const Ranges& ranges, const MeasureSource& measure,
                const Matrix& start, const MixtureOptions& options)
      : operators_(operators),
        ranges_(ranges),
        options_(options),
        costs_(measure, options.unit, options.threads),
        random_(options.seed, 1),
        scales_(spreads_in(start, operators)),
        accuracy_(options.accuracy / options.unit),
        allowed_misfit_(std::max(fitting_tolerance, 2 * misfit(operators, ranges, start))),
        rows_(start),
        multipliers_(RealVector::Zero(scales_.size())),
        minima_(0, start.cols()),
        best_{.rows = start, .value = costs_.evaluate(start, 0).sum()} {
    if (measure.nonnegative) floor_ = SpanWitness{0, multipliers_};
  }

  LeastMixture run() && {
    if (options_.finishes) {
      options_.finishes([&] { descend(); });
    } else {
      descend();
    }
    return finish();
  }

 private:
  static constexpr Index usual_starts = 24;

  void descend() {
    // Rounds at the last tolerance that may fail to halve the gap.
    constexpr int most_idle_rounds = 3;
    // A stage ends after so many rounds, even if members are still being added.
    constexpr int most_rounds_in_stage = 6;
    const double last_tolerance = accuracy_ / 20;
    double gap_before = HUGE_VAL;
    for (int round = 0, idle = 0, in_stage = 0; round < options_.most_rounds; ++round) {
      settle();
      if (!options_.refine && tolerance_ > last_tolerance && go_on()) {
        tolerance_ /= 10;
        continue;
      }
      keep_if_lower();
      if (!options_.refine || !go_on() || (floor_ && best_.value <= accuracy_) ||
          best_.value * options_.unit <= options_.low_enough)
        break;
      bool added = search(tolerance_ > finest_new_starts ? usual_starts : 0);
      // The witness is believed only after a wider search.
      if (!added && gap() <= accuracy_) added = search(2 * usual_starts);
      if (gap() <= accuracy_ || !go_on()) break;
      if (tolerance_ > last_tolerance) {
        if (added && ++in_stage < most_rounds_in_stage) continue;
        tolerance_ /= 10;
        in_stage = 0;
        continue;
      }
      idle = gap() < gap_before / 2 ? 0 : idle + 1;
      if (idle == 0) gap_before = gap();
      if (idle == most_idle_rounds) break;
    }
  }

  [[nodiscard]] double width() const { return costs_.has_kinks() ? tolerance_ : 0; }

  [[nodiscard]] const std::optional<SpanWitness>& best_witness() const {
    const bool searched = witness_ && (!floor_ || witness_->least_mean(ranges_) > 0);
    return searched ? witness_ : floor_;
  }

  [[nodiscard]] double gap() const {
    const std::optional<SpanWitness>& witness = best_witness();
    return witness ? std::max(0.0, best_.value - witness->least_mean(ranges_)) : HUGE_VAL;
  }

  bool go_on() {
    Progress progress{.value = best_.value * options_.unit,
                      .cardinality = rows_.rows(),
                      .iterations = best_.iterations};
    if (witness_) progress.gap = last_gap_ * options_.unit;
    return !options_.go_on || options_.go_on(progress);
  }

  /// The Lagrangian's term for a mean y is the least of σ (y − z)²/2 − λ (y − z) over the z in its
  /// range, with y in its operator's scale. This gives y − z, and `pull` is minus the slope in y.
  RealVector misses(const RealVector& means, RealVector& pull) const {
    const RealVector give = scales_.cwiseAbs2() / stiffness_;
    const RealVector shifted = means - multipliers_.cwiseProduct(give);
    const RealVector held = ranges_.nearest(shifted);
    pull = (held - shifted).cwiseQuotient(give);
    return means - held;
  }

  double lagrangian(const Matrix& x, Matrix& gradient) {
    const double norm = x.norm();
    const Matrix unit = x * (1 / norm);
    RealVector pull;
    const RealVector missed = misses(operators_.means(unit), pull);
    const double average = costs_.evaluate(unit, width(), &gradient).sum();
    gradient -= operators_.apply(2 * pull, unit);
    through_normalisation(unit, norm, gradient);
    return average - missed.dot(multipliers_ + pull) / 2;
  }

  /// Descends and updates the multipliers, until the means are met to within the tolerance.
  void settle() {
    const int most_updates = options_.rough ? 3 : 5;
    const Index most_iterations = options_.rough ? 200 : 600;
    const double target = options_.rough ? tolerance_ : tolerance_ / 10;
    // Rounding of the means, times the stiffness, must stay far below the accuracy.
    constexpr double largest_stiffness = 1e6;
    double before = HUGE_VAL;
    for (int update = 0; update < most_updates; ++update) {
      const Index iterations = counts::minimize(
          [&](const Matrix& x, Matrix& gradient) { return lagrangian(x, gradient); }, rows_,
          {.gradient_norm = target,
           .iterations = most_iterations,
           .first_step = 0.1 / stiffness_,
           .go_on = [&] { return go_on(); }});
      best_.iterations += iterations;
      rows_.normalize();
      RealVector pull;
      const double missed = misses(operators_.means(rows_), pull).cwiseQuotient(scales_).norm();
      multipliers_ = pull;
      if (missed * (1 + pull.cwiseProduct(scales_).norm()) <= target || !go_on()) return;
      if (missed > before / 4) stiffness_ = std::min(4 * stiffness_, largest_stiffness);
      before = missed;
    }
  }

  void keep_if_lower() {
    Matrix fitted = rows_;
    if (project_rows(operators_, ranges_, fitted) > allowed_misfit_) return;
    const double value = costs_.evaluate(fitted, 0).sum();
    Cancellation::throw_if_requested();
    if (value >= best_.value) return;
    best_.rows = std::move(fitted);
    best_.value = value;
  }

  /// Follows the known minima and `count` new starts. True if that gave new members.
  bool search(Index count) {
    Excess excess{costs_, operators_, multipliers_};
    const auto going = [&] { return go_on(); };
    Matrix kets = starting_kets(excess, rows_, count, random_);
    // From afar, a sharp kink would stop a descent early.
    for (excess.width = first_tolerance;
         count > 0 && costs_.has_kinks() && excess.width > 5 * width(); excess.width /= 30) {
      descend_kets(excess, kets, excess.width / 100, going);
    }
    excess.width = width();
    kets = roof::stack_rows(roof::stack_rows(kets, minima_), roof::unit_rows(rows_));
    const RealVector values = descend_kets(excess, kets, tolerance_ / 300, going);
    // A search that was cut short has not seen the least excess.
    if (!go_on()) return false;
    keep_witness(excess, kets, values.minCoeff());
    const RealVector own = excess.evaluate(rows_);
    const double level = own.dot(rows_.rowwise().squaredNorm());
    return add_members(kets, values, level - tolerance_);
  }

  void keep_witness(const Excess& excess, const Matrix& kets, double offset) {
    if (witness_) {
      // An earlier search may have missed what this one found.
      const Excess earlier{costs_, operators_, witness_->weights};
      witness_->offset = std::min({witness_->offset, earlier.evaluate(kets).minCoeff(),
                                   earlier.evaluate(best_.rows).minCoeff()});
    }
    const SpanWitness found{offset, excess.weights};
    // Of two that are as good, the later comes from the finer search.
    if (!witness_ || found.least_mean(ranges_) >= witness_->least_mean(ranges_) - accuracy_ / 4) {
      witness_ = found;
    }
    last_gap_ = gap();
  }

  /// Keeps the lowest distinct minima, and adds those below `ceiling` that are not members yet.
  bool add_members(const Matrix& kets, const RealVector& values, double ceiling) {
    constexpr Index most_minima = 16;
    constexpr double negligible_weight = 1e-14;
    const RealMatrix among = roof::squared_overlaps(kets, kets);
    const RealVector weights = rows_.rowwise().squaredNorm();
    const RealMatrix with_members = roof::squared_overlaps(kets, roof::unit_rows(rows_));
    const Index most_added = std::min(most_minima, 2 + rows_.rows() / 3);
    std::vector<Index> distinct;
    std::vector<Index> added;
    for (const Index i : roof::ascending_order(values)) {
      if (std::ranges::any_of(distinct, [&](Index j) { return among(i, j) > 1 - same_ket; }))
        continue;
      distinct.push_back(i);
      // A member of almost no weight would take long to grow.
      const bool is_member =
          (with_members.row(i).transpose().array() > 1 - same_ket && weights.array() > tolerance_)
              .any();
      if (values(i) < ceiling && !is_member && std::ssize(added) < most_added) added.push_back(i);
      if (std::ssize(distinct) == most_minima) break;
    }
    minima_ = roof::select_rows(kets, distinct);
    if (added.empty()) return false;

    std::vector<Index> kept = roof::ascending_order(-weights);
    const Index enough = std::min(scales_.size() + 3, rows_.cols() * rows_.cols());
    while (std::ssize(kept) > 1 &&
           (weights(kept.back()) < negligible_weight || std::ssize(kept) > enough)) {
      kept.pop_back();
    }
    const double depth = ceiling + tolerance_ - values(added.front());
    const double weight = std::clamp(depth / stiffness_, 1e-10, 1e-2);
    rows_ = roof::stack_rows(roof::select_rows(rows_, kept),
                             std::sqrt(weight) * roof::select_rows(kets, added));
    rows_.normalize();
    return true;
  }

  LeastMixture finish() {
    if (options_.refine && (witness_ || (floor_ && best_.value <= accuracy_))) {
      best_.gap = gap() * options_.unit;
      const SpanWitness witness = best_witness().value_or(SpanWitness());
      best_.witness = {witness.offset * options_.unit, witness.weights * options_.unit};
    }
    best_.value *= options_.unit;
    best_.accuracy = options_.accuracy;
    best_.evaluations = costs_.evaluations();
    return std::move(best_);
  }

  const Operators& operators_;
  const Ranges& ranges_;
  const MixtureOptions& options_;
  MemberCosts costs_;
  Random random_;
  RealVector scales_;
  double accuracy_;
  double allowed_misfit_;
  double tolerance_ = first_tolerance;
  double stiffness_ = 3;  ///< σ
  Matrix rows_;
  RealVector multipliers_;
  Matrix minima_;  ///< of the last search; they move little from one round to the next
  LeastMixture best_;
  std::optional<SpanWitness> witness_;
  std::optional<SpanWitness> floor_;  ///< zero, for a measure that is never negative
  double last_gap_ = 0;
};

}  // namespace

Index starting_members(Index means, Index dimension) {
  const auto root = static_cast<Index>(std::ceil(std::sqrt(static_cast<double>(means))));
  return std::min({means + 3, 8 + 2 * root, dimension * dimension});
}

LeastMixture least_mixture(const Operators& operators, const Ranges& ranges,
                           const MeasureSource& measure, const Matrix& start,
                           const MixtureOptions& options) {
  return MixtureSearch(operators, ranges, measure, start, options).run();
}

}  // namespace qroof::partial
