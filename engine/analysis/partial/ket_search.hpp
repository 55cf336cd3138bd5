// Local minima of the excess m(ψ) − Σ λⱼ ⟨Aⱼ⟩ over the whole space. Its least value is the offset
// of the witness (Gühne, Reimpell and Werner, Phys. Rev. Lett. 98, 110502). The search is local, so
// it proves nothing.
#pragma once

#include <functional>

#include "engine/analysis/partial/member_costs.hpp"
#include "engine/analysis/partial/operators.hpp"
#include "engine/core/roof/random.hpp"

namespace qroof::partial {

struct Excess {
  MemberCosts& costs;
  const Operators& operators;
  RealVector weights;
  double width = 0;

  /// Of each row, whatever its norm.
  RealVector evaluate(const Matrix& rows, Matrix* gradient = nullptr) const;
};

/// Runs L-BFGS from each row, with all evaluated in one call, until the gains fall below
/// `tolerance`. The rows end normalised, and their excesses are returned.
RealVector descend_kets(const Excess& excess, Matrix& kets, double tolerance,
                        const std::function<bool()>& go_on);

/// Random kets of several kinds, since in a large space a plain one is near nothing of interest.
Matrix starting_kets(const Excess& excess, const Matrix& members, Index count, Random& random);

}  // namespace qroof::partial
