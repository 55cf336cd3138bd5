#include "engine/analysis/threshold/mixture_search.hpp"

#include <algorithm>
#include <cfloat>
#include <qroof/host.hpp>
#include <qroof/line_search.hpp>
#include <utility>

#include "engine/analysis/threshold/newton_step.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/members.hpp"

namespace qroof::threshold {
namespace {

/// The search ends when the mixture and Y agree to this share. The estimate is then far closer.
constexpr double closed_within = 1e-7;
/// Most states need ten rounds, and the hardest that were tried forty.
constexpr int most_multiplier_updates = 150;
/// A descent ends after so many steps, or at this share of the last round's error in its slope.
constexpr int newton_steps_in_a_round = 12;
constexpr double slope_share = 0.1;

/// The penalty grows while the mixture's miss, and not a violator, keeps the two sides apart. Past
/// the largest one, the valley that it makes is too narrow for a step.
constexpr double first_penalty = 60;
constexpr double penalty_growth = 3;
constexpr double largest_penalty = 3e4;
constexpr double share_of_miss_to_grow = 0.3;

/// Levenberg and Marquardt's rule, by the share of the predicted gain that a step achieves. Below
/// the least damping, rounding spoils the Newton system.
constexpr double accepted_share = 0.05;
constexpr double good_share = 0.6;
constexpr double damping_rise = 6;
constexpr double damping_fall = 3;
constexpr double least_damping = 1e-8;
constexpr double largest_damping = 10;
constexpr int most_rejected_steps = 8;
constexpr int most_corrections = 6;

/// Relative to the trace, and on 1 − overlap²: such members are dropped, or merged.
constexpr double idle_weight = 1e-12;
constexpr double twin_distance = 1e-10;

/// The search for violators has so many starts for each dimension, and before the end more.
constexpr Index starts_per_dimension = 6;
constexpr Index starts_per_partition = 4;
constexpr Index final_thoroughness = 4;
/// A climb ends when a sweep gains less than this share of its distance from 1.
constexpr double settled_share = 0.01;
constexpr int most_sweeps = 200;
/// A violator must be so much higher than any member, and this far from the other violators.
constexpr double height_over_members = 1.5;
constexpr double alike_violators = 0.99;
constexpr double heaviest_new_member = 0.01;

double trace_of(const std::vector<FreeKet>& members) {
  double trace = 0;
  for (const FreeKet& x : members) trace += x.ket.squaredNorm();
  return trace;
}

class MixtureSearch {
 public:
  MixtureSearch(const Matrix& rho, const FreeStates& free, std::uint64_t seed,
                const std::function<bool(const MixtureFound&)>& go_on)
      : kets_(free),
        d_(rho.rows()),
        radius_(free_radius(free)),
        target_(traceless(rho)),
        size_(target_.norm()),
        random_(seed),
        go_on_(go_on),
        multiplier_(Matrix::Zero(d_, d_)) {}

  MixtureFound run() {
    found_.reached = found_.estimate = radius_ / size_;
    // The maximally mixed state has no direction, but for its rounding.
    found_.converged = size_ < static_cast<double>(d_) * DBL_EPSILON;
    if (found_.converged) return found_;
    target_ *= 1 / size_;
    const Index count = std::max(d_ * d_, 2 * kets_.partitions());
    for (Index i = 0; i < count; ++i) {
      members_.push_back(kets_.random(i % kets_.partitions(), random_));
      members_.back().ket *= 1 / std::sqrt(static_cast<double>(count));
    }
    double error = 1;
    for (int round = 0; round < most_multiplier_updates && descend(slope_share * error); ++round) {
      multiplier_ -= penalty_ * miss_;
      drop_idle_members();
      std::vector<FreeKet> violators;
      double excess = find_violators(violators, 1);
      if (closed(excess)) excess = find_violators(violators, final_thoroughness);
      note_estimate(excess);
      if (!go_on_(found_) || found_.converged) break;
      for (FreeKet& x : violators) members_.push_back(std::move(x));
      error = std::max(excess, miss_.norm());
      if (miss_.norm() / radius_ > share_of_miss_to_grow * excess * trace_of(members_))
        penalty_ = std::min(largest_penalty, penalty_ * penalty_growth);
    }
    return found_;
  }

 private:
  struct Trial {
    Matrix moves;
    std::vector<FreeKet> members{};
    Matrix miss{};
    double cost = 0;
  };

  [[nodiscard]] Matrix rows_of(const std::vector<FreeKet>& members) const {
    Matrix rows(std::ssize(members), d_);
    for (Index i = 0; i < rows.rows(); ++i) rows.row(i) = members[i].ket.transpose();
    return rows;
  }

  [[nodiscard]] double cost_of(const std::vector<FreeKet>& members, const Matrix& miss) const {
    return trace_of(members) - real_overlap(multiplier_, miss) + penalty_ / 2 * miss.squaredNorm();
  }

  [[nodiscard]] Trial moved_by(Matrix moves) const {
    Trial trial{std::move(moves), std::vector<FreeKet>(members_.size())};
    share_out(trial.moves.cols(), [&](Index i) {
      trial.members[i] = kets_.nearest(members_[i].ket + trial.moves.col(i), members_[i].partition);
    });
    trial.miss = traceless_sum(rows_of(trial.members)) - target_;
    trial.cost = cost_of(trial.members, trial.miss);
    return trial;
  }

  /// False if it was stopped.
  bool descend(double tolerance) {
    miss_ = traceless_sum(rows_of(members_)) - target_;
    for (int step = 0; step < newton_steps_in_a_round; ++step) {
      Matrix w = penalty_ * miss_ - multiplier_;
      for (Index j = 0; j < d_; ++j) w(j, j) += 1;
      NewtonStep newton(kets_, members_, w);
      if (step > 0 && newton.slope() < tolerance) break;
      for (int trial = 0; trial < most_rejected_steps && !try_step(newton); ++trial)
        damping_ = std::min(largest_damping, damping_ * damping_rise);
      note_mixture();
      if (!go_on_(found_)) return false;
    }
    return true;
  }

  bool try_step(NewtonStep& newton) {
    ++found_.steps;
    if (!newton.factorise(penalty_, damping_)) return false;
    const double before = cost_of(members_, miss_);
    Trial best = moved_by(newton.moves({}));
    const double predicted = newton.predicted_gain(best.moves);
    const auto gains = [&](double share) {
      return before - best.cost > share * predicted - value_noise(before);
    };
    // A straight step leaves a curved valley. The same factors give the way back into it.
    for (int correction = 0; correction < most_corrections && !gains(good_share); ++correction) {
      Trial bent = moved_by(newton.moves(best.miss - miss_ - newton.linear_change(best.moves)));
      if (!(bent.cost < best.cost)) break;
      best = std::move(bent);
    }
    if (!gains(accepted_share)) return false;
    if (gains(good_share)) damping_ = std::max(least_damping, damping_ / damping_fall);
    members_ = std::move(best.members);
    miss_ = std::move(best.miss);
    return true;
  }

  void note_mixture() {
    const double reached = 1 / (size_ * (trace_of(members_) + miss_.norm() / radius_));
    if (!(reached > found_.reached)) return;
    found_.reached = reached;
    found_.estimate = std::max(found_.estimate, reached);
    found_.ceiling = std::max(found_.ceiling, reached);
    found_.mixture = {std::sqrt(size_) * rows_of(members_)};
    for (const FreeKet& x : members_) found_.mixture.partitions.push_back(x.partition);
  }

  [[nodiscard]] double ceiling_at(double excess) const {
    const double height = real_overlap(multiplier_, target_);
    return height > 0 ? (1 + excess) / (size_ * height) : HUGE_VAL;
  }

  [[nodiscard]] bool closed(double excess) const {
    return std::abs(ceiling_at(excess) / found_.reached - 1) < closed_within;
  }

  /// Y is the slope of the least trace, so it takes the miss off to first order.
  void note_estimate(double excess) {
    found_.converged = closed(excess);
    found_.ceiling = std::max(found_.reached, ceiling_at(excess));
    const double least_trace = trace_of(members_) - real_overlap(multiplier_, miss_);
    found_.estimate = std::clamp(1 / (size_ * least_trace), found_.reached, found_.ceiling);
  }

  void drop_idle_members() {
    const double least = idle_weight * trace_of(members_);
    const Matrix directions = roof::unit_rows(rows_of(members_));
    const RealMatrix alike = roof::squared_overlaps(directions, directions);
    std::vector<Index> kept;
    for (Index i = 0; i < std::ssize(members_); ++i) {
      const FreeKet& member = members_[i];
      if (member.ket.squaredNorm() < least) continue;
      const auto twin = std::find_if(kept.begin(), kept.end(), [&](Index j) {
        return alike(j, i) > 1 - twin_distance && members_[j].partition == member.partition;
      });
      if (twin == kept.end()) {
        kept.push_back(i);
        continue;
      }
      // A rotation of the two that leaves next to nothing in the second.
      const Vector& x = members_[*twin].ket;
      const Complex ratio = member.ket.dot(x) / x.squaredNorm();
      members_[*twin] = kets_.nearest(
          (x + ratio * member.ket) * (1 / std::sqrt(1 + std::norm(ratio))), member.partition);
    }
    std::vector<FreeKet> left;
    left.reserve(kept.size());
    for (const Index i : kept) left.push_back(std::move(members_[i]));
    members_ = std::move(left);
  }

  [[nodiscard]] double highest_member() const {
    double highest = 1;
    Vector image;
    for (const FreeKet& x : members_) {
      multiply(multiplier_, x.ket, image);
      highest = std::max(highest, x.ket.dot(image).real() / x.ket.squaredNorm());
    }
    return highest;
  }

  /// Returns how far the highest free ket that was found lies above 1.
  double find_violators(std::vector<FreeKet>& violators, Index thoroughness) {
    const Index count = thoroughness * std::max(starts_per_dimension * d_,
                                                starts_per_partition * kets_.partitions());
    std::vector<FreeKet> ends(count);
    RealVector below_one(count);
    const std::uint64_t seed = random_.bits();
    share_out(count, [&](Index i) {
      Random random(seed, i);
      ends[i] = kets_.random(i % kets_.partitions(), random);
      double height = -HUGE_VAL;
      for (int sweep = 0; sweep < most_sweeps; ++sweep) {
        const double before = std::exchange(height, kets_.raise(ends[i], multiplier_));
        if (height - before < settled_share * (std::abs(height - 1) + closed_within / 10)) break;
      }
      below_one(i) = 1 - height;
    });
    const double of_members = highest_member() - 1;
    const double least_excess = std::max(closed_within / 10, height_over_members * of_members);
    violators.clear();
    for (const Index i : roof::ascending_order(below_one)) {
      if (-below_one(i) < least_excess || std::ssize(violators) == 2 * d_) break;
      const auto is_alike = [&](const FreeKet& x) {
        return std::norm(x.ket.dot(ends[i].ket)) > alike_violators * x.ket.squaredNorm();
      };
      if (std::any_of(violators.begin(), violators.end(), is_alike)) continue;
      // The weight at which the penalty alone would balance its gain.
      ends[i].ket *= std::sqrt(std::min(heaviest_new_member, -below_one(i) / penalty_));
      violators.push_back(std::move(ends[i]));
    }
    return std::max(of_members, -below_one.minCoeff());
  }

  FreeKets kets_;
  Index d_;
  double radius_;
  Matrix target_;  ///< Δ, at norm 1
  double size_;    ///< the norm of Δ
  Random random_;
  const std::function<bool(const MixtureFound&)>& go_on_;
  std::vector<FreeKet> members_;
  Matrix miss_;        ///< the traceless part of σ, less the target
  Matrix multiplier_;  ///< Y
  double penalty_ = first_penalty;
  double damping_ = 1;
  MixtureFound found_;
};

}  // namespace

MixtureFound search_mixture(const Matrix& rho, const FreeStates& free, std::uint64_t seed,
                            const std::function<bool(const MixtureFound&)>& go_on) {
  return MixtureSearch(rho, free, seed, go_on).run();
}

}  // namespace qroof::threshold
