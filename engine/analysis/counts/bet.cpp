#include "engine/analysis/counts/bet.hpp"

#include <algorithm>
#include <cmath>

#include "engine/core/kernels/eigen.hpp"

namespace qroof::counts {
namespace {

struct Scores {
  RealVector values;
  double error;  ///< bounds |tr Aρ − tr Sρ Σ Nᵢxᵢpᵢ| for every state
};

/// The x of least variance under the guess among those with Σ NᵢxᵢEᵢ = A.
Scores scores_of(const Matrix& a, const Design& design, const RealVector& shots,
                 const RealVector& guess) {
  // Far above the relative rounding of the sums here and in the capital.
  constexpr double rounding = 1e-10;
  const Matrix dual = design.solve(shots.cwiseQuotient(guess), a);
  const RealVector x = design.rates(dual).cwiseQuotient(guess);
  double size = 0;
  for (const std::vector<Index>& members : design.groups()) {
    double largest = 0;
    for (const Index i : members) largest = std::max(largest, shots(i) * std::abs(x(i)));
    size += largest;
  }
  const double missed = (a - design.combine(shots.cwiseProduct(x))).norm();
  return {x, missed + (design.defect() + rounding) * size};
}

}  // namespace

Bet::Bet(const Design& design, const RealVector& shots, const RealVector& guess,
         const Matrix& witness, double floor, double confidence)
    : floor_(floor),
      ceiling_(std::max(floor, hermitian_eigen(witness, false).values.maxCoeff())),
      goal_(-std::log1p(-confidence)) {
  const Scores a = scores_of(witness, design, shots, guess);
  const Scores b =
      scores_of(Matrix::Identity(witness.rows(), witness.rows()), design, shots, guess);
  witness_scores_ = a.values;
  identity_scores_ = b.values;
  slack_ = a.error + std::max(std::abs(floor_), std::abs(ceiling_)) * b.error;
  choose_stake(design, shots, guess);
}

void Bet::choose_stake(const Design& design, const RealVector& shots, const RealVector& guess) {
  // No shot may take more than this of the capital, whatever the claim.
  constexpr double largest_loss = 0.95;
  constexpr int stakes_tried = 10;
  constexpr double stake_ratio = 0.8;
  const RealVector expected = shots.cwiseProduct(guess);
  const double mean = expected.dot(witness_scores_) / expected.dot(identity_scores_);
  RealVector spread = witness_scores_ - mean * identity_scores_;
  spread -= design.group_totals(guess.cwiseProduct(spread));
  const double worst = std::max((floor_ * identity_scores_ - witness_scores_).maxCoeff(),
                                (ceiling_ * identity_scores_ - witness_scores_).maxCoeff());
  // With many shots the best stake is √(2 log(1/α) / variance). The search starts at twice that.
  double stake = 2 * std::sqrt(2 * goal_ / expected.dot(spread.cwiseAbs2()));
  if (worst > 0) stake = std::min(stake, largest_loss / worst);
  promise_ = -HUGE_VAL;
  if (!std::isfinite(stake) || !std::isfinite(slack_)) return;
  for (int trial = 0; trial < stakes_tried; ++trial, stake *= stake_ratio) {
    const double short_of_goal = goal_ - log_capital(expected, stake, floor_);
    const double promise =
        short_of_goal > 0 ? floor_ - short_of_goal / stake : highest_refuted(expected, stake);
    if (promise - slack_ <= promise_) continue;
    promise_ = promise - slack_;
    stake_ = stake;
  }
}

double Bet::log_capital(const RealVector& counts, double stake, double claim) const {
  double sum = 0;
  for (Index i = 0; i < counts.size(); ++i) {
    sum += counts(i) * std::log1p(stake * (witness_scores_(i) - claim * identity_scores_(i)));
  }
  return sum;
}

// The log of the capital is concave in the claim. So if the floor is refuted, the refuted claims
// are an interval that starts there.
double Bet::highest_refuted(const RealVector& counts, double stake) const {
  constexpr int halvings = 36;
  double refuted = floor_;
  double standing = ceiling_;
  for (int step = 0; step < halvings; ++step) {
    const double claim = (refuted + standing) / 2;
    (log_capital(counts, stake, claim) >= goal_ ? refuted : standing) = claim;
  }
  return refuted;
}

double Bet::settle(const RealVector& counts) const {
  if (!(log_capital(counts, stake_, floor_) >= goal_)) return floor_;
  return std::max(floor_, highest_refuted(counts, stake_) - slack_);
}

}  // namespace qroof::counts
