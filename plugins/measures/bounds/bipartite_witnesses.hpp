// The witnesses behind the bounds of bipartite_bounds.hpp.
#pragma once

#include "bipartite_bounds.hpp"
#include "witnesses.hpp"

namespace qroof::bipartite {

/// For a measure that is at least curve((Σ √μ)²) across the cut.
Matrix norm_witness(ConstMatrixView factor, const Cut& cut, const NormCurve& curve);

/// For a measure that is at least slope · ((Σ √μ)² − 1).
Matrix linear_witness(ConstMatrixView factor, const Cut& cut, double slope);

Matrix concurrence_witness(ConstMatrixView factor, const Cut& cut);

/// The tangent of the coherent information, with the entropy of the cut's rows or of its columns.
Matrix coherent_information_witness(const Matrix& rho, const Cut& cut, bool of_rows);

}  // namespace qroof::bipartite
