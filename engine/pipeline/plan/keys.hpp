// Dotted keys such as `steps.0.p`, by which sweeps and --set reach into an experiment.
#pragma once

#include <string>
#include <vector>

#include "engine/states/described/recipe.hpp"

namespace qroof::pipeline {

using namespace described;

using KeyPath = std::vector<std::string>;

const std::vector<std::string>& experiment_keys();

/// The name that a key would set: "J" for `let.J`, and for `J` if that is no key of an experiment.
/// Otherwise empty.
std::string name_in_key(const std::string& key);

/// The one path of a key that may name a step instead of numbering it, write `[0]` for `.0`, or
/// leave out `let.`.
KeyPath resolve_key(const Node& experiment, const std::string& key, const Place& where);

/// `expand_short_forms`, also in each quantity.
void expand_experiment(Node& experiment);

/// Sets a key, making the maps on the way. A bare name for the measure or the optimizer keeps its
/// other keys.
void assign(Node& experiment, const KeyPath& path, const Node& value);

}  // namespace qroof::pipeline
