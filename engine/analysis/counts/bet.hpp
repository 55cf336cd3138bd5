// A lower confidence bound on tr Wρ that holds at any number of shots, by betting against it.
//
// Give each outcome scores aᵢ and bᵢ with Σ NᵢaᵢEᵢ = W and Σ NᵢbᵢEᵢ = 1, where Nᵢ is the total of
// its group. Against the claim tr Wρ ≤ m, let each shot multiply a capital of 1 by
// 1 + λ(aᵢ − m bᵢ) > 0. The shots are independent and 1 + x ≤ eˣ, so the mean capital is at most
// exp(λ (tr Wρ − m) / tr Sρ) ≤ 1 if the claim is true. By Markov's inequality it then reaches 1/α
// with a chance of at most α. The bound is the m up to which every claim loses that much.
//
// The scores and the stake λ may depend on anything but the counts that settle the bet. They are
// tuned to a guess of the state; a wrong guess weakens the bound, and never voids it.
#pragma once

#include "engine/analysis/counts/design.hpp"

namespace qroof::counts {

class Bet {
 public:
  /// `shots` are the Nᵢ, and `guess` the outcomes' probabilities, all positive. The bound is wanted
  /// only above `floor`.
  Bet(const Design& design, const RealVector& shots, const RealVector& guess, const Matrix& witness,
      double floor, double confidence);

  /// The bound if the counts were as guessed, continued below the floor so that bets can be ranked.
  [[nodiscard]] double promise() const { return promise_; }

  /// With the given confidence, at most max(floor, tr Wρ).
  [[nodiscard]] double settle(const RealVector& counts) const;

 private:
  [[nodiscard]] double log_capital(const RealVector& counts, double stake, double claim) const;
  [[nodiscard]] double highest_refuted(const RealVector& counts, double stake) const;
  void choose_stake(const Design& design, const RealVector& shots, const RealVector& guess);

  RealVector witness_scores_;
  RealVector identity_scores_;
  double floor_;
  double ceiling_;
  double goal_;       ///< log 1/α
  double slack_ = 0;  ///< for what the scores miss of W − m
  double stake_ = 0;
  double promise_ = 0;
};

}  // namespace qroof::counts
