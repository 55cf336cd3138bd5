// An operator on qubits as a sum of Pauli strings, the inverse of `pauli_sum`.
#pragma once

#include <vector>

#include "engine/states/thermal.hpp"

namespace qroof {

bool all_qubits(const Dims& dims);

/// The terms of a Hermitian 2ⁿ × 2ⁿ matrix whose coefficients exceed `negligible` in size, from
/// II…I to ZZ…Z.
std::vector<PauliTerm> pauli_terms(const Matrix& a, double negligible = 0);

}  // namespace qroof
