// Splits the whole space into the irreps of a group.
#pragma once

#include <optional>
#include <vector>

#include "engine/analysis/symmetry/action.hpp"

namespace qroof::symmetry {

/// For one irrep, a d × copies matrix for each of its vectors. The group mixes these matrices, and
/// treats their columns alike.
using Component = std::vector<Matrix>;

/// Null if no attempt gave a split that the generators respect up to rounding.
std::optional<std::vector<Component>> split_space(const Action& action,
                                                  const std::vector<Generator>& generators);

/// The mean over a component's vectors of X† FF† X: the group average of FF† between its copies.
Matrix between_copies(const Component& component, const Matrix& f);

}  // namespace qroof::symmetry
