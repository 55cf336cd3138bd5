// The solution of dρ/dt = −i[H, ρ] + Σ (JρJ† − ½{J†J, ρ}), with ħ = 1 and constant operators.
#pragma once

#include <vector>

#include "engine/states/operators.hpp"

namespace qroof::states {

struct Dynamics {
  OperatorSum hamiltonian{};
  std::vector<OperatorSum> jumps{};  ///< each with the root of its rate

  /// At least the norm of the map ρ ↦ dρ/dt.
  [[nodiscard]] double rate_bound() const;
};

/// The largest time · `rate_bound()`. Rounding errors grow with it, to about 1e-7 here.
inline constexpr double max_evolution_length = 1e9;

/// exp(−iHt) on each column.
Matrix evolve_kets(const Matrix& kets, const OperatorSum& hamiltonian, double time);

/// `state` is a density matrix or a ket, and the result a density matrix.
Matrix evolve(const Matrix& state, const Dynamics& dynamics, double time);

}  // namespace qroof::states
