// The part of a request that is only for a few expectation values.
#pragma once

#include <string>
#include <vector>

#include "engine/request/source.hpp"

namespace qroof::request {

/// Whether a state with no file has its means written out: under `means`, or with `partial` by
/// their Pauli strings alone.
bool has_written_means(const Value& state);

/// `describe` gives the recipe of a ket that is written as a state, such as {family: w, n: 3}.
StoredMatrix written_means(const Value& state, Inputs& inputs, const Choices& choices,
                           const std::function<Recipe(const Value&)>& describe);

StoredMatrix means_in(const std::filesystem::path& file, const Choices& choices);

/// Covers all in the data that can change a result.
std::string means_fingerprint(const Expectations& data);

/// Reverses the subsystems if `state` asks for that.
Recipe means_recipe(const Value& state, const StoredMatrix& stored, const AssumeDims& assume);

}  // namespace qroof::request
