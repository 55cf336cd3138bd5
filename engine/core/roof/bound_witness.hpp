// The witness behind a measure's own lower bound.
#pragma once

#include <optional>

#include "engine/core/host/plugin.hpp"
#include "engine/core/roof/spectrum.hpp"

namespace qroof {

/// A witness on the whole space is a d × d matrix, and none is computed past this dimension.
inline constexpr Index largest_whole_space = 1024;

/// The tangent of the bound at this state: a Hermitian d × d matrix W, proved to have
/// ⟨ψ|W|ψ⟩ ≤ m(ψ) for every unit ket. Nothing if the measure has none there.
std::optional<Matrix> bound_witness(const MeasureSource& measure, const Spectrum& state);

/// The same for the state with the rows √λⱼ χⱼ, and empty in place of nothing.
Matrix bound_witness(Measure& instance, const std::string& label, const Matrix& factor);

}  // namespace qroof
