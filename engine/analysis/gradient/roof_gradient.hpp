// The derivative of a roof with respect to the state.
#pragma once

#include "engine/core/roof/solve.hpp"

namespace qroof {

/// The Hermitian d × d matrix D with d(roof) = tr(D dρ), for each change of ρ that keeps its rank.
/// Within the range of ρ it is the witness W. A change that turns the range takes the members
/// along, which adds Q G Ψ⁺ and its adjoint: Ψ has the unnormalised members as columns, G half the
/// gradients of their terms, and Q projects off the range. `measure` is that of the solve.
Matrix roof_gradient(const Result& result, const MeasureSource& measure);

}  // namespace qroof
