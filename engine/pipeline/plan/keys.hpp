// Dotted keys such as `steps.0.p`, by which sweeps and --set reach into an experiment.
#pragma once

#include <string>
#include <vector>

#include "engine/states/described/recipe.hpp"

namespace qroof::pipeline {

using namespace described;

using KeyPath = std::vector<std::string>;

/// The one path of a key that may name a step instead of numbering it, or write `[0]` for `.0`.
KeyPath resolve_key(const Node& experiment, const std::string& key, const Place& where);

/// Sets a key, making the maps on the way. A bare name for the measure or the optimizer keeps its
/// other keys.
void assign(Node& experiment, const KeyPath& path, const Node& value);

}  // namespace qroof::pipeline
