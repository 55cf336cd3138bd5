// A lower confidence bound on tr Wρ that holds at any number of shots, by betting against it.
//
// Give each outcome scores aᵢ and bᵢ with Σ NᵢaᵢEᵢ = W and Σ NᵢbᵢEᵢ = 1, where Nᵢ is the total of
// its group, and let xᵢ = Nᵢ(aᵢ − m bᵢ). Against the claim m, let each shot multiply a capital of 1
// by 1 + λ(aᵢ − m bᵢ) > 0. The shots are independent and 1 + y ≤ eʸ, so the mean capital is at most
// exp(λ Σ xᵢpᵢ). In the model that sum is (tr Wρ − m) / tr Sρ, so the mean is at most 1 if
// tr Wρ ≤ m. By Markov's inequality the capital then reaches 1/α with a chance of at most α, and
// the claim is called refuted if it does.
//
// Three things that the model leaves out are paid for (see allowances.hpp):
// - The share of accidentals may add D(m) to the sum. The capital is divided by exp(λ D(m)), and
//   the chance that D is too small is taken out of α. All else is conditional on the totals.
// - A calibration error X may add X R(m) to tr Wρ − m.
// - The scores may miss W − m by a slack s.
// So the mean is at most 1 for each m with h(m) = m − s − X R(m) ≥ tr Wρ. Let m₀ be the least such
// m above the floor; it does not depend on the counts. The log of the capital is concave in m, so
// if the floor is refuted, all claims up to some m* are. The bound is h(m*). If it exceeds tr Wρ,
// then m₀ ≤ m* is refuted, which has a chance of at most α.
//
// The scores and the stake λ may depend on anything but the counts that settle the bet. They are
// tuned to a guess of the state; a wrong guess weakens the bound, and never voids it.
#pragma once

#include "engine/analysis/counts/allowances.hpp"
#include "engine/analysis/counts/design.hpp"

namespace qroof::counts {

/// What is free to choose in a bet.
struct BetTerms {
  RealVector witness_scores{};   ///< a
  RealVector identity_scores{};  ///< b
  double stake = 0;              ///< λ
};

/// What a bet is to show.
struct BetGoal {
  double floor = 0;  ///< the bound is wanted only above this
  double confidence = 0.95;
  double calibration_error = 0;
};

/// It refers to its design. `shots` are the Nᵢ.
class Bet {
 public:
  /// Tunes the terms to `guess`, the outcomes' probabilities, which are all positive.
  Bet(const Design& design, const RealVector& shots, const RealVector& guess, const Matrix& witness,
      const BetGoal& goal);

  /// Takes terms on no trust: scores that miss the witness lower the bound by as much, and a stake
  /// that is negative or could lose the whole capital refutes nothing.
  Bet(const Design& design, const RealVector& shots, const BetTerms& terms, const Matrix& witness,
      const BetGoal& goal);

  /// For scores that are themselves the witness, up to rounding. No state's mean exceeds `ceiling`.
  Bet(const Design& design, const RealVector& shots, const BetTerms& terms, double ceiling,
      const BetGoal& goal);

  /// Tunes the stake to `guess`, the outcomes' probabilities.
  void choose_stake(const RealVector& guess);

  [[nodiscard]] const BetTerms& terms() const { return terms_; }

  /// The bound if the counts were as guessed, continued below the floor so that bets can be ranked.
  [[nodiscard]] double promise() const { return promise_; }

  struct Outcome {
    double bound;            ///< with the goal's confidence, at most max(floor, tr Wρ)
    double tolerated_error;  ///< the X at which h(m*) is zero, or 0 if it is never positive
  };
  [[nodiscard]] Outcome settle(const RealVector& counts) const;

 private:
  Bet(const Design& design, RealVector shots, double ceiling, const BetGoal& goal);
  void set_scores(const Matrix& witness, RealVector of_witness, RealVector of_identity);
  void set_stake_if_sound(double stake);
  [[nodiscard]] RealVector gains(double claim) const;
  [[nodiscard]] double worst_loss() const;
  [[nodiscard]] double sensitivity(double claim) const;
  [[nodiscard]] double log_capital(const RealVector& counts, double stake, double claim) const;
  [[nodiscard]] double highest_refuted(const RealVector& counts, double stake) const;

  const Design* design_;
  RealVector shots_;
  BetGoal goal_;
  AccidentalAllowance accidentals_;
  double ceiling_;   ///< no claim above it is tried
  double log_odds_;  ///< log 1/α
  BetTerms terms_;
  double slack_ = 0;  ///< for what the scores miss of W − m
  double promise_ = 0;
};

}  // namespace qroof::counts
