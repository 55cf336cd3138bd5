// The entanglement criteria that need no search.
#pragma once

#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof::inspect {

struct CutCriteria {
  std::vector<Index> side;  ///< the subsystems on one side
  double negativity;        ///< (‖ρ^Γ‖₁ − 1) / 2
  double log_negativity;    ///< log₂ ‖ρ^Γ‖₁
  double realignment_norm;  ///< above 1 only if the state is entangled
};

/// Every cut of up to six subsystems. Of more, each subsystem alone and each first few.
std::vector<std::vector<Index>> usual_cuts(Index parties);

/// `state` is a density matrix or a normalised ket.
CutCriteria cut_criteria(const Matrix& state, const Dims& dims, const std::vector<Index>& side);

}  // namespace qroof::inspect
