// A symmetry of a state and a measure, in the form that lets a solve keep one member for each orbit
// (Vollbrecht and Werner, Phys. Rev. A 64, 062307). engine/analysis/symmetry/symmetry.hpp finds it.
#pragma once

#include <string>
#include <vector>

#include "engine/core/roof/spectrum.hpp"

namespace qroof {

/// A unitary on each part, and then subsystem i of the result is subsystem order[i].
struct Generator {
  std::vector<Matrix> factors{};  ///< empty if it only permutes
  std::vector<Index> order{};     ///< empty if it moves no subsystem
};

struct Group {
  /// The part, from 0, that each subsystem belongs to: one of its own, or a side of a cut.
  std::vector<Index> parts{};
  std::vector<Generator> generators{};
};

/// The group acts on these eigenvectors as on C^size ⊗ C^copies, irreducibly on the first factor.
struct Irrep {
  Index size = 1;
  Index copies = 0;
  std::vector<Index> columns{};  ///< of vector a of copy j, at j · size + a
};

struct Reduction {
  std::string words{};
  Group group{};
  Spectrum spectrum{};          ///< the same state, with eigenvectors that fit the irreps
  std::vector<Irrep> irreps{};  ///< none if there is no symmetry to use
};

}  // namespace qroof
