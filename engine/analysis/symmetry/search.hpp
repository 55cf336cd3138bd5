// Three searches for unitaries that commute with a state. Each returns generators of what it finds.
#pragma once

#include <vector>

#include "engine/analysis/symmetry/invariance.hpp"

namespace qroof::symmetry {

/// Products of unitaries on the parts that are connected to 1, in whatever local basis; or only the
/// diagonal ones.
std::vector<Generator> find_continuous(const Matrix& rho, const Action& action, bool only_diagonal);

std::vector<Generator> find_permutations(const Matrix& rho, const Action& action,
                                         const Invariance& invariance);

std::vector<Generator> find_weyl_strings(const Matrix& rho, const Action& action);

/// Of `find_continuous`, whose work grows with their cube.
Index continuous_unknowns(const Action& action, bool only_diagonal);

}  // namespace qroof::symmetry
