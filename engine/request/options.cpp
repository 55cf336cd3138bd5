#include "engine/request/options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace qroof::request {
namespace {

double number_in_range(const Option& option, const Value& value, const std::string& text) {
  const std::optional<double> x = Node::scalar(text).number();
  if (option.kind != Option::Kind::real && (!x || *x != std::floor(*x))) {
    value.fail(fmt::format("'{}' must be an integer, not '{:.60}'", option.name, text));
  }
  if (x && *x >= option.min && *x <= option.max) return *x;
  value.fail(fmt::format("'{}' must be from {} {}, not {:.60}", option.name, option.min,
                         std::isinf(option.max) ? "upwards" : fmt::format("to {}", option.max),
                         text));
}

std::string spelt(const std::string& name) {
  return option_name(name, find_option(name)->kind == Option::Kind::flag);
}

}  // namespace

const Option* find_option(std::string_view keyword, const std::vector<std::string>& parameters) {
  const bool declared = std::count(parameters.begin(), parameters.end(), keyword) > 0;
  for (const Option& option : all_options()) {
    if (keyword == option.name) return declared && option.since > 1 ? nullptr : &option;
    if (keyword == option.alias && !keyword.empty()) return declared ? nullptr : &option;
  }
  return nullptr;
}

std::vector<std::string> option_keys(std::initializer_list<Section> sections,
                                     std::vector<std::string> others) {
  for (const Option& option : all_options()) {
    if (std::count(sections.begin(), sections.end(), option.section) == 0) continue;
    others.push_back(option.name);
    if (!option.alias.empty()) others.push_back(option.alias);
  }
  return others;
}

Given checked(const Option& option, const Value& value) {
  using enum Option::Kind;
  Given given{value};
  const Option::Kind kind = option.kind;
  if (kind == flag ||
      ((kind == flag_or_names || kind == flag_or_descriptions) && value.is_flag())) {
    given.on = value.flag();
  } else if (kind == integer || kind == real) {
    const Type type = kind == real ? Type::real : Type::integer;
    given.real = number_in_range(option, value, value.setting({.name = option.name, .type = type}));
    given.integer = static_cast<Index>(std::min(given.real, 0x1p62));
  } else if (kind == integers) {
    for (const Index n : value.integers(-Value::unbounded)) {
      number_in_range(option, value, std::to_string(n));
    }
  } else if (kind == file) {
    given.file = value.text();
  } else if (kind == pairs) {
    (void)value.pairs();
  }
  return given;
}

void apply_options(const Value& keys, Section section, Choices& choices) {
  std::vector<std::pair<const Option*, Value>> taken;
  for (const Value& value : keys.entries()) {
    const Option* option = find_option(value.node().key);
    if (option == nullptr || option->section != section || value.is(Node::Kind::null)) continue;
    if (value.node().key != option->name && keys.find(option->name)) {
      value.fail(fmt::format("'{}' is another name of '{}'", option->alias, option->name));
    }
    Given given = checked(*option, value);
    if (!given.file.empty()) given.file = choices.directory / given.file;
    if (option->set != nullptr) value.blame([&] { option->set(choices, given); });
    if (!given.on) continue;
    choices.given.insert(option->name);
    taken.emplace_back(option, value);
  }
  for (const auto& [option, value] : taken) {
    if (!option->needs.empty() && !choices.given.contains(option->needs)) {
      value.fail(spelt(option->name) + " needs " + spelt(option->needs));
    }
    if (choices.given.contains(option->excludes)) {
      value.fail(spelt(option->name) + " does not go with " + spelt(option->excludes));
    }
    const Option* implied = find_option(option->implies);
    if (implied == nullptr || keys.find(implied->name) || choices.given.contains(implied->name))
      continue;
    Node on;
    on.set(implied->name, Node::scalar("true", value.node().place));
    apply_options(keys.with(on), section, choices);
  }
}

std::string flag_name(std::string name, bool negated) {
  std::replace(name.begin(), name.end(), '_', '-');
  return (negated ? "--no-" : "--") + name;
}

}  // namespace qroof::request
