// Bounds on the roofs of the root tangle √τ, and their witness.
#pragma once

#include <qroof/measure.hpp>

#include "witnesses.hpp"

namespace qroof::three_tangle {

/// A quartic that is at most 1 on unit kets has a gradient of at most this there (Kellogg).
inline constexpr double steepest = 4;

/// On the roofs of √τ.
Bounds root_bounds(ConstMatrixView factor);

/// F†AF/D of <qroof/ghz_witness.hpp>, a witness of √τ.
Matrix root_witness(ConstMatrixView factor);

}  // namespace qroof::three_tangle
