// What a measure declares to leave it alone.
#pragma once

#include <vector>

#include "engine/analysis/symmetry/action.hpp"
#include "engine/core/host/plugin.hpp"

namespace qroof::symmetry {

struct Invariance {
  explicit Invariance(const MeasureSource& measure);

  /// Whether the declarations cover g.
  [[nodiscard]] bool allows(const Action& action, const Generator& g) const;

  Dims dims;
  std::vector<Index> sides;  ///< 0 or 1 for each subsystem, if only Schmidt weights matter
  bool local_unitaries = false;
  bool permutations = false;
  bool weyl_strings = false;
  bool phases = false;
};

/// The subsystems whose digits vary down a cut's first column are its side 0.
std::vector<Index> sides_of(const Dims& dims, const std::vector<double>& first_column);

/// Xᵃ Zᵇ in dimension n, with X|x⟩ = |x + 1⟩ and Z|x⟩ = ωˣ|x⟩.
Matrix weyl_matrix(Index n, Index a, Index b);

}  // namespace qroof::symmetry
