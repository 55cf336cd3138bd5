// The two roofs of the concurrence of two qubits, in closed form.
#pragma once

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <qroof/host.hpp>
#include <qroof/measure.hpp>

namespace qroof::two_qubits {

/// With the singular values σ of Tₐᵦ = ⟨ã|b⟩ over the rows of `factor`, the convex roof is
/// σ₁ − σ₂ − σ₃ − σ₄ or 0 (Wootters, Phys. Rev. Lett. 80, 2245 (1998)), and the concave roof is Σ σ
/// (Laustsen, Verstraete and van Enk, Quantum Inf. Comput. 3, 64 (2003)).
inline Bounds concurrence_roofs(ConstMatrixView factor) {
  // This matrix has the eigenvalues ±σ. Those of T†T would lose half the digits of a small σ.
  const Index r = factor.rows();
  Matrix doubled = Matrix::Zero(2 * r, 2 * r);
  for (Index a = 0; a < r; ++a) {
    for (Index b = 0; b < r; ++b) {
      doubled(a, r + b) = factor(a, 0) * factor(b, 3) + factor(a, 3) * factor(b, 0) -
                          factor(a, 1) * factor(b, 2) - factor(a, 2) * factor(b, 1);
      doubled(r + b, a) = std::conj(doubled(a, r + b));
    }
  }
  const RealVector values = hermitian_eigenvalues(doubled);
  const double sum = values.cwiseAbs().sum() / 2;
  // An error of ε in ρ moves the row of the least eigenvalue λ by about ε/√λ.
  const double margin = 1e-13 + 16 * DBL_EPSILON / factor.rowwise().norm().minCoeff();
  return {std::max(0.0, 2 * values.maxCoeff() - sum - margin), sum + margin};
}

}  // namespace qroof::two_qubits
