// The roof of a measure of Schmidt weights, searched for with each side of the cut reduced to its
// support. Only the search runs there: the value, the members and the bounds of the result are
// those of the state and the measure as they were given.
#pragma once

#include <functional>
#include <variant>

#include "engine/core/roof/solve.hpp"

namespace qroof::support {

/// The same measure between two parties of these dims. It may throw an InputError.
using MeasureOnSides = std::function<MeasureSource(const Dims&)>;

MeasureOnSides measure_on_sides(const Plugin& plugin, Settings settings);

/// A matrix or ket that outlives the call, or a state that is already diagonalised.
using GivenState = std::variant<const Matrix*, Spectrum>;

/// As `solve`, which it comes to if the supports save nothing, or if the measure or the options do
/// not allow them. `on_sides` may be empty.
Result solve_on_supports(GivenState state, const MeasureSource& measure,
                         const MeasureOnSides& on_sides, const OptimizerSource& optimizer,
                         const SolveOptions& options);

}  // namespace qroof::support
