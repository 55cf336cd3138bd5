#include "engine/analysis/counts/bet.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/core/kernels/eigen.hpp"

namespace qroof::counts {
namespace {

/// The part of the chance of error that is spent on the share of accidentals, if there are any.
constexpr double accidentals_part = 0.1;

/// The x of least variance under the guess among those with Σ NᵢxᵢEᵢ = A.
RealVector scores_of(const Matrix& a, const Design& design, const RealVector& shots,
                     const RealVector& guess) {
  return design.rates(design.solve(shots.cwiseQuotient(guess), a)).cwiseQuotient(guess);
}

/// What rounding, and settings that are not quite complete, may add to Σ Nᵢxᵢpᵢ.
double inexactness_of(const RealVector& x, const Design& design, const RealVector& shots) {
  // Far above the relative rounding of the sums here, in the allowances and in the capital.
  constexpr double rounding = 1e-10;
  const RealVector coefficients = shots.cwiseProduct(x);
  double size = 0;
  for (const std::vector<Index>& members : design.groups()) {
    size += coefficients(members).cwiseAbs().maxCoeff();
  }
  return (design.defect() + rounding) * size;
}

/// Bounds |tr Aρ − tr Sρ Σ Nᵢxᵢpᵢ| for every state.
double error_of(const RealVector& x, const Matrix& a, const Design& design,
                const RealVector& shots) {
  return (a - design.combine(shots.cwiseProduct(x))).norm() + inexactness_of(x, design, shots);
}

double largest_eigenvalue_of(const Matrix& a) {
  return hermitian_eigen(a, false).values.maxCoeff();
}

}  // namespace

Bet::Bet(const Design& design, RealVector shots, double ceiling, const BetGoal& goal)
    : design_(&design),
      shots_(std::move(shots)),
      goal_(goal),
      accidentals_(design, accidentals_part * (1 - goal.confidence)),
      ceiling_(std::max(goal.floor, ceiling)),
      log_odds_(-std::log1p(-goal.confidence) -
                (design.has_background() ? std::log1p(-accidentals_part) : 0)) {}

Bet::Bet(const Design& design, const RealVector& shots, const RealVector& guess,
         const Matrix& witness, const BetGoal& goal)
    : Bet(design, shots, largest_eigenvalue_of(witness), goal) {
  const Matrix identity = Matrix::Identity(witness.rows(), witness.rows());
  const auto tune = [&](Bet& bet, const RealVector& chances) {
    bet.set_scores(witness, scores_of(witness, design, shots, chances),
                   scores_of(identity, design, shots, chances));
    bet.choose_stake(guess);
  };
  tune(*this, guess);
  if (goal.calibration_error == 0) return;
  // Large scores on rare outcomes cost little variance, but a calibration error exploits them.
  Bet even = *this;
  tune(even, design.probabilities(identity));
  if (even.promise_ > promise_) *this = even;
}

Bet::Bet(const Design& design, const RealVector& shots, const BetTerms& terms,
         const Matrix& witness, const BetGoal& goal)
    : Bet(design, shots, largest_eigenvalue_of(witness), goal) {
  set_scores(witness, terms.witness_scores, terms.identity_scores);
  set_stake_if_sound(terms.stake);
}

Bet::Bet(const Design& design, const RealVector& shots, const BetTerms& terms, double ceiling,
         const BetGoal& goal)
    : Bet(design, shots, ceiling, goal) {
  terms_ = terms;
  slack_ = inexactness_of(terms.witness_scores, design, shots) +
           std::max(std::abs(goal_.floor), std::abs(ceiling_)) *
               inexactness_of(terms.identity_scores, design, shots);
  set_stake_if_sound(terms.stake);
}

void Bet::set_stake_if_sound(double stake) {
  terms_.stake = stake >= 0 && stake * worst_loss() < 1 && std::isfinite(slack_) ? stake : 0;
}

void Bet::set_scores(const Matrix& witness, RealVector of_witness, RealVector of_identity) {
  const Matrix identity = Matrix::Identity(witness.rows(), witness.rows());
  slack_ = error_of(of_witness, witness, *design_, shots_) +
           std::max(std::abs(goal_.floor), std::abs(ceiling_)) *
               error_of(of_identity, identity, *design_, shots_);
  terms_ = {std::move(of_witness), std::move(of_identity), 0};
}

RealVector Bet::gains(double claim) const {
  return terms_.witness_scores - claim * terms_.identity_scores;
}

// The gains are linear in the claim, so the worst lies at an end.
double Bet::worst_loss() const {
  return -std::min(gains(goal_.floor).minCoeff(), gains(ceiling_).minCoeff());
}

double Bet::sensitivity(double claim) const {
  return calibration_sensitivity(*design_, shots_.cwiseProduct(gains(claim)));
}

void Bet::choose_stake(const RealVector& guess) {
  // No shot may take more than this of the capital, whatever the claim.
  constexpr double largest_loss = 0.95;
  constexpr int stakes_tried = 10;
  constexpr double stake_ratio = 0.8;
  const RealVector expected = shots_.cwiseProduct(guess);
  RealVector spread =
      gains(expected.dot(terms_.witness_scores) / expected.dot(terms_.identity_scores));
  spread -= design_->group_totals(guess.cwiseProduct(spread));
  // With many shots the best stake is √(2 log(1/α) / variance). The search starts at twice that.
  double stake = 2 * std::sqrt(2 * log_odds_ / expected.dot(spread.cwiseAbs2()));
  if (const double worst = worst_loss(); worst > 0) stake = std::min(stake, largest_loss / worst);
  promise_ = -HUGE_VAL;
  if (!std::isfinite(stake) || !std::isfinite(slack_)) return;
  for (int trial = 0; trial < stakes_tried; ++trial, stake *= stake_ratio) {
    const double short_of_goal = log_odds_ - log_capital(expected, stake, goal_.floor);
    const double claim = short_of_goal > 0 ? goal_.floor : highest_refuted(expected, stake);
    const double promise = claim - std::max(short_of_goal, 0.0) / stake - slack_ -
                           goal_.calibration_error * sensitivity(claim);
    if (promise <= promise_) continue;
    promise_ = promise;
    terms_.stake = stake;
  }
}

double Bet::log_capital(const RealVector& counts, double stake, double claim) const {
  const RealVector gain = gains(claim);
  double sum = 0;
  for (Index i = 0; i < counts.size(); ++i) sum += counts(i) * std::log1p(stake * gain(i));
  return sum - stake * accidentals_.excess(shots_.cwiseProduct(gain));
}

double Bet::highest_refuted(const RealVector& counts, double stake) const {
  constexpr int halvings = 44;
  double refuted = goal_.floor;
  double standing = ceiling_;
  for (int step = 0; step < halvings; ++step) {
    const double claim = (refuted + standing) / 2;
    (log_capital(counts, stake, claim) >= log_odds_ ? refuted : standing) = claim;
  }
  return refuted;
}

Bet::Outcome Bet::settle(const RealVector& counts) const {
  if (!(log_capital(counts, terms_.stake, goal_.floor) >= log_odds_)) return {goal_.floor, 0};
  const double claim = highest_refuted(counts, terms_.stake);
  const double exact = claim - slack_;
  const double slope = sensitivity(claim);
  return {std::max(goal_.floor, exact - goal_.calibration_error * slope),
          exact > 0 ? std::min(1.0, exact / slope) : 0};
}

}  // namespace qroof::counts
