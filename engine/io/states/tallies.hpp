// Tells the raw data of a tomography from a state, so that it is not read as one.
#pragma once

#include <string>

#include "engine/io/files/formats.hpp"
#include "engine/io/states/file_variables.hpp"

namespace qroof::io {

/// Whether its labels, its name or its numbers show that it holds counts. `dimension` is that of
/// the state, or 0 if unknown.
bool holds_tallies(const Array& array, const std::string& name, Index dimension);

/// Throws an InputError if the numbers, which would pass for unnormalised kets, are rather the
/// probabilities of a tomography.
void refuse_probabilities(const SharedArray& array);

/// A weaker sign, for a file that is refused anyway.
bool may_hold_tallies(const FileVariables& variables);

/// Points to the option that fits a state to counts.
std::string tallies_advice();

}  // namespace qroof::io
