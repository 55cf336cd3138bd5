// Raises the bound from one fact: runs the relaxation, cuts its intervals where the lines lose most
// against the curve, keeps the best certificate, and decides when to stop.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <qroof/prover.hpp>
#include <utility>
#include <vector>

#include "relaxation.hpp"

namespace qroof::two_copies {

/// A block needs about 250 r⁴ bytes, so this keeps to 1 GB.
inline Index most_blocks(Index rank) {
  const Index fourth_power = rank * rank * rank * rank;
  return (Index{1} << 22) / std::max<Index>(fourth_power, 1024);
}

class Ascent {
 public:
  /// A dual point. Its bound is only an estimate until it is checked.
  struct Candidate {
    double bound = -HUGE_VAL;
    RealVector witness{};
    std::vector<Piece> pieces{};
  };

  /// Unless `span` is empty, W is a sum of those operators, of which one is the identity.
  Ascent(const Pairs& pairs, Forms forms, const facts::CurveFact& fact,
         const RealVector& eigenvalues, const Solution& solution,
         const std::vector<Matrix>& span = {})
      : pairs_(pairs),
        forms_(std::move(forms)),
        eigenvalues_(eigenvalues),
        relaxation_(pairs, forms_, eigenvalues, whole_ranges(fact)),
        trivial_(curve_from(-1, fact.curve, 0)) {
    best_ = {trivial_ * eigenvalues.sum(), trivial_ * pack(Matrix::Identity(pairs.r, pairs.r))};
    for (Index form = 0; form < form_count(fact); ++form) {
      best_.pieces.push_back(
          {form, 0, fact.top(), {trivial_, 0}, RealVector::Zero(triangle(pairs.m))});
    }
    retreats_.push_back(retreat_along(0));
    relaxation_.keep_witness_in(span);
    if (!span.empty()) return;
    for (const double power : {0.5, 1.0}) retreats_.push_back(retreat_along(power));
    start_at(solution);
  }

  [[nodiscard]] const Candidate& best() const { return best_; }
  [[nodiscard]] const Forms& forms() const { return forms_; }
  [[nodiscard]] const Relaxation& relaxation() const { return relaxation_; }

  /// Goes on from where the last call ended. `rival` is the bound from other facts. False if
  /// `progress` stopped it.
  bool run(const facts::Curve& curve, const Solution& solution, double rival,
           const std::function<bool(double)>& progress) {
    const auto go_on = [&] { return progress(std::max(rival, best_.bound)); };
    while (!finished(solution, rival)) {
      for (int step = 0; step < steps_in_a_round; ++step) {
        if (!relaxation_.advance(go_on)) return false;
      }
      Candidate candidate = made_feasible();
      if (!std::isfinite(candidate.bound)) break;
      const double bound = candidate.bound;
      if (bound > best_.bound) best_ = std::move(candidate);

      double cost = 0;
      RealVector losses = RealVector::Zero(relaxation_.count());
      for (Index j = 0; j < relaxation_.count(); ++j) {
        const Relaxation::Load load = relaxation_.load(j);
        cost += load.cost;
        if (!curve.convex) losses(j) = load.weight * curve_from(-1, curve, load.l) - load.cost;
      }
      const Round before = rounds_.back();
      rounds_.push_back(
          {before.effort + effort_of_round(), std::max(before.bound, bound), cost + losses.sum()});

      if (relaxation_.holds()) {
        if (closes_quickly(solution)) continue;
        relaxation_.release();
      }
      // Finer intervals pay once the lines lose about as much as the unfinished solve does.
      const bool worth_splitting =
          losses.sum() >
          std::max({std::abs(cost - bound) / 2, negligible_gain(solution), solution.accuracy});
      if (worth_splitting && rounds_since_split() >= rounds_to_settle &&
          split_worst(losses, curve)) {
        last_split_ = next_balance_ = std::ssize(rounds_);
      }
      // Ever more rarely, since it discards the acceleration's memory.
      if (std::ssize(rounds_) >= next_balance_) {
        relaxation_.balance();
        next_balance_ = std::ssize(rounds_) + 1 + rounds_since_split() / 2;
      }
    }
    return true;
  }

 private:
  /// A bound costs about half a step.
  static constexpr int steps_in_a_round = 10;
  /// After a split, the bound drops and the loads mean little for this long.
  static constexpr Index rounds_to_settle = 5;

  struct Round {
    double effort = 0;         ///< so far
    double bound = -HUGE_VAL;  ///< the best of the relaxation so far
    double ceiling = 0;        ///< about what it could give with ever finer intervals
  };
  /// A diagonal D along which W may give way, and the scales that turn E(D) into 1.
  struct Retreat {
    RealVector direction;
    RealVector scales;
  };

  static std::vector<Relaxation::Block> whole_ranges(const facts::CurveFact& fact) {
    const std::vector<Corner> hull = lower_hull(corners_under(fact.curve, 0, fact.top()));
    std::vector<Relaxation::Block> blocks(form_count(fact));
    for (Index form = 0; form < std::ssize(blocks); ++form)
      blocks[form] = {form, 0, fact.top(), hull};
    return blocks;
  }

  /// If the measure is a straight line in L and the relaxation is tight, then the solver's members
  /// and witness are already optimal, and only Q is missing.
  void start_at(const Solution& solution) {
    if (relaxation_.count() > 1 || solution.witness.rows() != pairs_.r ||
        solution.weights.size() == 0 || eigenvalues_.minCoeff() == 0) {
      return;
    }
    Matrix members(pairs_.n, solution.weights.size());
    for (Index i = 0; i < members.cols(); ++i) {
      members.col(i) =
          std::sqrt(solution.weights(i)) * pairs_.squared(solution.coordinates.row(i).transpose());
    }
    Piece piece = best_.pieces[0];
    piece.line = line_under(relaxation_.block(0).hull, 0);
    const RealVector slack = slack_matrix(piece, pack(solution.witness), pairs_, forms_);
    Matrix product;
    multiply(unpack(slack, pairs_.n), members, product);
    double off_the_witness = 0;
    for (Index i = 0; i < members.cols(); ++i)
      off_the_witness += std::abs(members.col(i).dot(product.col(i)));
    // Otherwise the measure is no line, the descent has not converged, or a tiny eigenvalue of ρ
    // has made the witness wild.
    const double slope = std::abs(piece.line.slope);
    if (!(off_the_witness < 1e-4 * slope && slack.norm() < 10 * slope * pairs_.identity.norm()))
      return;
    multiply(members, members, product, Product::adjoint_b);
    relaxation_.start_at(pack(product), slack, pack(solution.witness));
  }

  [[nodiscard]] Index rounds_since_split() const { return std::ssize(rounds_) - last_split_; }

  /// Whether the solver's witness looks provable as it is.
  [[nodiscard]] bool closes_quickly(const Solution& solution) const {
    constexpr Index span = 4;
    constexpr double least_factor = 2.5;
    const Round& earlier = rounds_[std::max<Index>(0, std::ssize(rounds_) - 1 - span)];
    return least_factor * (solution.value - rounds_.back().bound) < solution.value - earlier.bound;
  }

  /// A count of operations, in units of about a second on one core.
  [[nodiscard]] double effort_of_round() const {
    const auto m = static_cast<double>(pairs_.m);
    return steps_in_a_round * static_cast<double>(relaxation_.count()) *
           (2.5e-10 * m * m * m + 5e-8 * m * m + 1e-5);
  }

  /// A hundredth of the proved interval's width, or of the bound if that is less.
  [[nodiscard]] double negligible_gain(const Solution& solution) const {
    const double bound = rounds_.back().bound;
    return 0.01 * std::min(solution.value - bound, std::abs(bound - trivial_));
  }

  /// Judges by what the latter half of the effort has gained, and asks more the greater the effort.
  [[nodiscard]] bool finished(const Solution& solution, double rival) const {
    if (!(solution.value - std::max(best_.bound, rival) > solution.accuracy)) return true;
    if (relaxation_.holds() || rounds_since_split() <= rounds_to_settle) return false;
    const Round& now = rounds_.back();
    const Round& halfway =
        *std::partition_point(rounds_.begin(), rounds_.end(),
                              [&](const Round& round) { return round.effort < now.effort / 2; });
    const double width = solution.value - now.bound;
    const double room = std::min(width, std::abs(now.ceiling - now.bound));
    // The bound may stand still for a while, with the primal cost showing that it will rise again.
    const double gain = std::max(now.bound - halfway.bound, room / 4);
    if (gain <= negligible_gain(solution) || now.bound + 2 * (gain + room) < rival) return true;
    // Ten units of effort should halve the width, or else gain about a hundredth of the value. Past
    // rank 10 they are too few steps for the second, and more are allowed.
    const double patience = now.effort / 10;
    const double spent = patience / std::pow(std::max(1.0, static_cast<double>(pairs_.r) / 10), 3);
    const double size = std::max(std::abs(solution.value - trivial_), width);
    return gain < width * patience && gain < 0.008 * size * spent * std::sqrt(spent);
  }

  /// D = λ^−power. Where λ is small, W gives way at little cost, and S is least accurate.
  [[nodiscard]] Retreat retreat_along(double power) const {
    const RealVector direction = powers_of(eigenvalues_, -power);
    RealVector z(pairs_.n);
    for (Index b = 0; b < pairs_.r; ++b) {
      for (Index a = 0; a <= b; ++a)
        z(pair_index(a, b)) = std::sqrt(2 / (direction(a) + direction(b)));
    }
    return {direction, pairs_.outer(z)};
  }

  /// The current dual point, with W moved by the cheapest retreat that makes every S positive.
  Candidate made_feasible() {
    Candidate candidate{.pieces = std::vector<Piece>(relaxation_.count())};
    if (!std::isfinite(relaxation_.residual())) return candidate;
    RealMatrix floors(relaxation_.count(), std::ssize(retreats_));
    in_parallel(relaxation_.count(), [&](Index j) {
      Piece& piece = candidate.pieces[j] = relaxation_.piece(j);
      piece.line.intercept -= excess_over(relaxation_.block(j).hull, piece.line);
      // The check will take this much for the rounding of H, which matters under a steep line.
      const double lost = std::abs(piece.line.slope) * forms_.error;
      const RealVector slack =
          slack_matrix(piece, relaxation_.witness(), pairs_, forms_) - lost * pairs_.identity;
      for (Index k = 0; k < floors.cols(); ++k) {
        floors(j, k) = relaxation_.least_eigenvalue(j, slack.cwiseProduct(retreats_[k].scales));
      }
    });
    for (Index k = 0; k < floors.cols(); ++k) {
      RealVector witness = relaxation_.witness();
      const double step = floors.col(k).minCoeff();
      double bound = 0;
      for (Index a = 0; a < pairs_.r; ++a) {
        witness(pair_index(a, a)) += step * retreats_[k].direction(a);
        bound += eigenvalues_(a) * witness(pair_index(a, a));
      }
      if (!(bound > candidate.bound)) continue;
      candidate.bound = bound;
      candidate.witness = std::move(witness);
    }
    return candidate;
  }

  /// Cuts the blocks that lose most at their mean L, but not so near an end that little changes.
  bool split_worst(RealVector losses, const facts::Curve& curve) {
    constexpr Index most_for_a_form = 40;  // enough to follow a square root to 1e-8 at one point
    const Index room =
        std::min(most_blocks(pairs_.r), most_for_a_form * std::ssize(forms_.entropies)) -
        relaxation_.count();
    const double near_the_worst = 0.3 * losses.maxCoeff();
    std::vector<Index> chosen;
    Index worst = 0;
    while (std::ssize(chosen) < room && losses.maxCoeff(&worst) > near_the_worst) {
      chosen.push_back(worst);
      losses(worst) = 0;
    }
    std::sort(chosen.rbegin(), chosen.rend());
    const Index before = relaxation_.count();
    for (const Index j : chosen) {
      const Relaxation::Block& block = relaxation_.block(j);
      const double low = std::sqrt(block.low);
      const double high = std::sqrt(block.high);
      const double margin = (high - low) / 5;
      const double root =
          std::max(low + margin, std::min(std::sqrt(relaxation_.load(j).l), high - margin));
      // In a narrower interval, rounding would cost more than a closer line gains.
      if (block.high - block.low > 1000 * forms_.error) relaxation_.split(j, root * root, curve);
    }
    return relaxation_.count() > before;
  }

  const Pairs& pairs_;
  Forms forms_;
  RealVector eigenvalues_;
  Relaxation relaxation_;
  double trivial_;  ///< g(0), which needs no relaxation
  Candidate best_;
  std::vector<Retreat> retreats_;
  std::vector<Round> rounds_{Round{}};
  Index last_split_ = 1;
  Index next_balance_ = 0;
};

}  // namespace qroof::two_copies
