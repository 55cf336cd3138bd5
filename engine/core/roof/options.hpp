#pragma once

#include "engine/core/roof/orbits.hpp"
#include "engine/core/roof/solve.hpp"

namespace qroof::roof {

Index threads_for(const SolveOptions& options);

/// The rows of the first U. Throws a SettingError if the cardinality or start does not fit the
/// rank.
Index starting_cardinality(Index rank, const Orbits& orbits, const SolveOptions& options);

}  // namespace qroof::roof
