// Pauli strings that have one ket in common. Their sums are diagonal in one basis, so they bound
// the fidelity with that ket with no d × d matrix.
#pragma once

#include <optional>
#include <vector>

#include "engine/analysis/partial/operators.hpp"

namespace qroof::partial {

/// A string, with the eigenvalue that is wanted of it and how much that is worth.
struct RankedString {
  PauliMasks string;
  double sign = 1;
  double worth = 0;
};

/// Takes the strings by falling worth, if they commute with those before and are no product of
/// them. Nothing if these do not determine a ket.
std::optional<Vector> stabilizer_ket(std::vector<RankedString> strings, Index dimension);

/// For each operator, whether it is a sum of strings that have the ket as an eigenvector.
std::vector<bool> stabilising_operators(const Expectations& data, const Vector& ket);

/// Proved not to exceed the least eigenvalue of slope |φ⟩⟨φ| − Σ λⱼ Aⱼ, for a slope of 0 or more.
/// Nothing unless the operators with a weight stabilise φ, and the stabilising ones determine it.
std::optional<double> stabilizer_floor(const Expectations& data, const RealVector& weights,
                                       const Vector& ket, double slope);

/// v(x) ← Σ (−1)^(x · y) v(y). The length is a power of two.
void walsh_transform(RealVector& v);

}  // namespace qroof::partial
