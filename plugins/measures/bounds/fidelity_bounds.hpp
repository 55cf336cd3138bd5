// Bounds on a measure that is at least 1 − max |⟨φ|ψ⟩|² over its free states φ, at any size. If no
// free state is nearer to a target than the angle θ₀, a ket at the angle θ is θ₀ − θ from them all.
#pragma once

#include <qroof/free_states.hpp>

#include "witnesses.hpp"

namespace qroof::fidelity {

/// The targets are the leading eigenvector and, for a single cut, maximally entangled kets near it.
double lower_bound(ConstMatrixView factor, const FreeStates& free);
/// Empty if that bound is zero.
Matrix witness(ConstMatrixView factor, const FreeStates& free);

}  // namespace qroof::fidelity
