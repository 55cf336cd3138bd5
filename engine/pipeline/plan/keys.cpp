#include "engine/pipeline/plan/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <sstream>

#include "engine/pipeline/plan/let.hpp"
#include "engine/request/options.hpp"
#include "engine/states/described/recipe.hpp"

namespace qroof::pipeline {
namespace {

constexpr std::size_t max_key_parts = 64;

std::string name_of(const Node& item) {
  const Node* name = item.find("name");
  return name != nullptr ? name->text : "";
}

/// The item that `part` numbers or names.
std::size_t item_number(const Node& list, const std::string& part, const Place& where) {
  std::size_t number = 0;
  const auto [end, failure] = std::from_chars(part.data(), part.data() + part.size(), number);
  if (failure == std::errc() && *end == '\0' && number < list.items.size()) return number;
  std::vector<std::string> valid;
  for (const Node& item : list.items) valid.push_back(name_of(item));
  const auto matches = std::count(valid.begin(), valid.end(), part);
  if (matches == 1) return std::find(valid.begin(), valid.end(), part) - valid.begin();
  if (matches > 1) {
    where.fail(
        fmt::format("{} has '{}' {} times; give its number, from 0", list.key, part, matches));
  }
  std::erase(valid, "");
  for (std::size_t i = 0; i < list.items.size(); ++i) valid.push_back(std::to_string(i));
  where.fail(unknown_name(list.key + " item", part, valid));
}

KeyPath split_key(std::string key, const Place& where) {
  std::replace(key.begin(), key.end(), '[', '.');
  std::erase(key, ']');
  KeyPath parts;
  std::istringstream stream(key + ".");
  for (std::string part; std::getline(stream, part, '.');) {
    if (part.empty() || parts.size() == max_key_parts) {
      where.fail(fmt::format("'{}' is not a key such as state.p", key.substr(0, 200)));
    }
    parts.push_back(part);
  }
  return parts;
}

/// Under `quantities.NAME` the keys go on as they do in an experiment.
std::size_t first_own_part(const KeyPath& path) { return path[0] == "quantities" ? 2 : 0; }

}  // namespace

const std::vector<std::string>& experiment_keys() {
  static const std::vector<std::string> keys = request::option_keys(
      {request::Section::experiment},
      {"name", "description", "state", "measure", "solve", "sweep", "summarize", "plot", "inspect",
       "classify", "verify", "let", "find", "quantities"});
  return keys;
}

std::string name_in_key(const std::string& key) {
  if (key.starts_with("let.")) return key.substr(key.find('.') + 1);
  const bool is_key = key.find_first_of(".[") != std::string::npos ||
                      std::ranges::count(experiment_keys(), key) > 0;
  return is_key ? "" : key;
}

void expand_experiment(Node& experiment) {
  expand_short_forms(experiment);
  if (Node* quantities = experiment.find("quantities")) {
    for (Node& quantity : quantities->items) expand_short_forms(quantity);
  }
}

KeyPath resolve_key(const Node& experiment, const std::string& key, const Place& where) {
  if (name_in_key(key) == key && has_name(experiment, key)) return {"let", key};
  KeyPath path;
  std::string step_name;
  const Node* node = &experiment;
  const KeyPath parts = split_key(key, where);
  const std::size_t top = first_own_part(parts);
  for (const std::string& part : parts) {
    if (part == step_name && path.size() == top + 2) continue;
    if (node != nullptr && node->kind == Node::Kind::list) {
      const std::size_t number = item_number(*node, part, where);
      path.push_back(std::to_string(number));
      node = &node->items[number];
      if (path.size() == top + 2 && path[top] == "steps") step_name = name_of(*node);
    } else {
      path.push_back(part);
      if (node != nullptr) node = node->find(part);
    }
  }
  if (path.size() == top + 2 && parts.back() == step_name) path.push_back(main_step_key(step_name));
  return path;
}

void assign(Node& experiment, const KeyPath& path, const Node& value) {
  if (value.kind == Node::Kind::scalar && path.size() == first_own_part(path) + 1 &&
      (path.back() == "measure" || path.back() == "optimizer")) {
    KeyPath name = path;
    name.emplace_back("name");
    return assign(experiment, name, value);
  }
  Node* node = &experiment;
  for (const std::string& part : path) {
    if (node->kind == Node::Kind::scalar) {
      value.place.fail(fmt::format("{}: '{}' is a single value and has no key '{}'",
                                   fmt::join(path, "."), node->key, part));
    }
    if (node->kind == Node::Kind::list) {
      node = &node->items[item_number(*node, part, value.place)];
    } else {
      Node* entry = node->find(part);
      node = entry != nullptr ? entry : &node->set(part, {.place = value.place});
    }
  }
  std::string key = std::move(node->key);
  *node = value;
  node->key = std::move(key);
  expand_experiment(experiment);
}

}  // namespace qroof::pipeline
