// The `state` and `steps` of a request: a family, a mixture, a file, an array or counts.
#pragma once

#include <functional>

#include "engine/request/inputs.hpp"

namespace qroof::request {

/// The dims to assume for a state of this dimension that has none.
using AssumeDims = std::function<Dims(Index dimension)>;

/// Null unless `state` is read from files, or is counts.
const StoredMatrices* state_files(const Value& state, Inputs& inputs);

/// `sample` picks one of the members of `state_files`. The state's options go into `choices`.
Recipe read_source(const Value& keys, Inputs& inputs, const AssumeDims& assume, std::size_t sample,
                   Choices& choices);

}  // namespace qroof::request
