// YAML to a Node and back, within limits on size, nesting and alias expansion.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "engine/states/described/node.hpp"

namespace qroof::pipeline {

using namespace described;

using Warn = std::function<void(const std::string&)>;

Node load_yaml(const std::filesystem::path& file, const Warn& warn);

/// Parses the value of a command-line flag, which messages then name in place of file and line.
Node parse_yaml_argument(const std::string& text, const std::string& flag);

/// YAML if the text opens with a bracket or a brace and names no file, and else the text itself.
Node parse_if_yaml(const std::string& text, const std::string& flag);

/// The same for the state, and for each of the options that takes a description.
void parse_descriptions(Node& state, Node& options);

std::string yaml_document(const Node& node);

/// A scalar's text, or a list or map on one line.
std::string yaml_line(const Node& node);

}  // namespace qroof::pipeline
