// The parts of a witness W, which has ⟨ψ|W|ψ⟩ ≤ m(ψ) for every unit ket, with rounding accounted
// for.
#pragma once

#include <functional>

#include "weight_bounds.hpp"

namespace qroof {

using NormCurve = std::function<Tangent(double norm)>;

Matrix density_matrix_of(ConstMatrixView factor);

/// tr Wρ, or −∞ for an empty W.
double expectation(const Matrix& w, const Matrix& rho);

/// Of two witnesses, the one that is higher on ρ. A near tie goes to the first on every machine.
Matrix higher_on(const Matrix& rho, Matrix first, Matrix second);

/// scale · A + shift, exactly Hermitian, and lowered for a few roundings of each number.
Matrix affine_from_below(double scale, const Matrix& a, double shift);

/// V f(λ) V† for the Hermitian A = V λ V†.
Matrix function_of(const Matrix& a, const std::function<double(double)>& f);

/// From an A whose expectation is at most the norm (Σ √μ)² of n weights, and m ≥ curve(norm).
Matrix tangent_witness(const Matrix& a, const Matrix& rho, double n, const NormCurve& curve);

/// The A of `tangent_witness` for the populations: the phases of the entries of ρ.
Matrix entrywise_norm_operator(const Matrix& rho);

/// log₂ σ − log₂ T(σ) is a witness of the entropy of T(ψ), for a map T that traces out or dephases
/// and for any σ > 0, since T does not raise the relative entropy. σ is ρ with a little noise.
/// `log_of_image(σ, margin)` gives log₂(T(σ) + margin) as an operator on the whole space.
Matrix relative_entropy_witness(const Matrix& rho,
                                const std::function<Matrix(const Matrix&, double)>& log_of_image);

}  // namespace qroof
