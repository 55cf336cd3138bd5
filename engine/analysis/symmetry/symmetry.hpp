// Solving on one member for each orbit of a state's symmetry:
//
//   const qroof::Result result = qroof::solve(rho, measure, optimizer, {.reduce =
//   qroof::use_symmetry()});
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/core/host/plugin.hpp"
#include "engine/core/roof/reduction.hpp"

namespace qroof {

/// For `SolveOptions::reduce`. It finds the group, unless generators are given, with a factor for
/// each subsystem. One of those that changes the state or the measure is an InputError.
std::function<Reduction(const Spectrum&, const MeasureSource&)> use_symmetry(
    std::vector<Generator> given = {});

/// A Pauli string such as "XZIY", on qubits.
Generator pauli_generator(const std::string& letters);

/// The symmetry that `use_symmetry` would find, in words; empty if there is none.
std::string describe_symmetry(const Spectrum& spectrum, const MeasureSource& measure);

/// The average over `group` of FF†. Throws an InputError if the group is malformed, or is not one
/// that the measure declares itself invariant under.
Matrix average_over(const Group& group, const MeasureSource& measure, const Matrix& f);

}  // namespace qroof
