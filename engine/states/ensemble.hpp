// A state by its kets: the unnormalised columns x of a d × m matrix, with ρ = Σ |x⟩⟨x|. Nothing
// here forms a matrix larger than that one, but for `density_of_kets`.
#pragma once

#include <vector>

#include "engine/core/roof/spectrum.hpp"

namespace qroof::states {

/// The largest dimension of a state that qroof builds as kets: 24 qubits, or 256 MiB for each ket.
inline constexpr Index max_ket_dimension = Index{1} << 24;

/// As `equal_dims`, with that limit.
Dims ket_dims(Index n, Index d = 2);

Matrix density_of_kets(const Matrix& kets);

/// What `density_eig` makes of their density matrix.
Spectrum spectrum_of_kets(const Matrix& kets, const SpectrumOptions& options = {});

/// √λⱼ χⱼ as columns.
Matrix kets_of(const Spectrum& spectrum);

/// The kets of the listed subsystems, in the listed order: one for each ket that was given and each
/// basis state of the other subsystems.
Matrix kets_of_subsystems(const Matrix& kets, const Dims& dims, const std::vector<Index>& listed);

/// The subsystems that are not listed, ascending.
std::vector<Index> other_subsystems(const Dims& dims, const std::vector<Index>& listed);

}  // namespace qroof::states
