// How far Σ xᵢpᵢ may lie above what the model says, where the model is not exact. Both bounds are
// convex in x.
#pragma once

#include <vector>

#include "engine/analysis/counts/design.hpp"

namespace qroof::counts {

/// R(x), such that a calibration error X adds at most X R(x) to tr(Σ xᵢEᵢ ρ).
///
/// If the groups are settings, each one's probabilities may move by X in total variation. That
/// moves a mean by at most X times the range of what is averaged.
///
/// If not, each operator was counted by itself, and is a setting of two outcomes: its chance
/// tr Eᵢρ / wᵢ may be off by X. The rates are then off by up to X wᵢ each. Their sum changes too,
/// but it only divides Σ xᵢpᵢ, and the bet needs no more than the sign.
double calibration_sensitivity(const Design& design, const RealVector& x);

/// The chance f that a shot is an accidental is B/μ, where μ is the mean of its group's total N.
/// The model takes B/N. If N is fixed, that is exact. If N is Poisson, Chernoff's bounds put μ
/// between N − √(2LN) and N + L + √(L² + 2LN), but for a chance of 2 exp(−L). Within that, the true
/// probabilities are the model's plus (f − B/N)(βᵢ/B − qᵢ), with q the signal's own distribution.
class AccidentalAllowance {
 public:
  /// It fails for some group with a chance of at most `risk`, and that depends on the totals alone.
  AccidentalAllowance(const Design& design, double risk);

  /// The most that those terms add to Σ xᵢpᵢ, for any q.
  [[nodiscard]] double excess(const RealVector& x) const;

 private:
  struct Group {
    std::vector<Index> members;
    RealVector shape;  ///< βᵢ/B
    double least;      ///< of f less the model's
    double most;
  };
  std::vector<Group> groups_;  ///< those with accidentals
};

}  // namespace qroof::counts
