// Mixtures that have the measured means, whatever their entanglement.
#pragma once

#include "engine/analysis/partial/operators.hpp"
#include "engine/core/roof/spectrum.hpp"

namespace qroof::partial {

/// A mixture fits if it misses no range by more than this, in the scale of its operator. Data on
/// the edge of the set of states cannot be met to the last bit.
inline constexpr double fitting_tolerance = 1e-12;

/// The largest distance of a mean from its range, in the scale of its operator.
double misfit(const Operators& operators, const Ranges& ranges, const Matrix& rows);

/// Descends from `rows` to the least sum of squared misses. With more than √(n + 1) rows, or d of
/// them, that is the least over all states for almost all data.
void fit_rows(const Operators& operators, const Ranges& ranges, Matrix& rows);

/// Moves rows that nearly fit by little, until only rounding is left. Returns the misfit.
double project_rows(const Operators& operators, const Ranges& ranges, Matrix& rows);

/// Turns the gradient at x/‖x‖ into that of a function which ignores the norm of x.
void through_normalisation(const Matrix& unit, double norm, Matrix& gradient);

/// The weights of the c + Σ λⱼ Aⱼ that is nearest to the Hermitian W, in Frobenius norm.
RealVector nearest_weights(const Operators& operators, const Matrix& w);

/// Of Σ |row⟩⟨row|, with no d × d matrix if there are fewer rows.
Spectrum spectrum_of_rows(const Matrix& rows);

}  // namespace qroof::partial
