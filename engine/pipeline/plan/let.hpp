// The names that `let` defines, and where an experiment uses them.
#pragma once

#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "engine/states/described/node.hpp"

namespace qroof::pipeline {

using namespace described;

/// Whether the values of a dotted key are words or file names, and so never expressions.
bool takes_text(std::string_view key);

/// The names in an experiment's expressions, and in the definitions of those in its `let`.
std::set<std::string> used_names(const Node& experiment);

/// Whether the experiment defines or uses the name.
bool has_name(const Node& experiment, const std::string& name);

/// Adds to the experiment's `let` what it uses of the whole pipeline's, and does not define itself.
void inherit_names(Node& experiment, const Node& shared);

/// The places of `entries`, each after those whose keys its expression uses. Refuses a circle.
std::vector<std::size_t> evaluation_order(const std::vector<Value>& entries);

/// `given`, and the other names of the experiment's `let`. Those that are `open`, or depend on one
/// that is, are left out.
std::shared_ptr<const Names> let_values(const Node& experiment, Names given = {},
                                        std::set<std::string> open = {});

}  // namespace qroof::pipeline
