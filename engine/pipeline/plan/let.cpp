#include "engine/pipeline/plan/let.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "engine/request/options.hpp"

namespace qroof::pipeline {
namespace {

constexpr std::size_t max_definitions = 256;

void collect_names(const Node& node, std::set<std::string>& names) {
  if (takes_text(node.key) && node.kind != Node::Kind::map &&
      (node.items.empty() || node.items[0].kind != Node::Kind::map)) {
    return;
  }
  for (std::string& name : names_in(node.text)) names.insert(std::move(name));
  for (const Node& item : node.items) collect_names(item, names);
}

/// A name may be spelt like a key that takes text, so `collect_names` would pass over it.
void collect_from_definition(const Node& entry, std::set<std::string>& names) {
  for (std::string& name : names_in(entry.text)) names.insert(std::move(name));
  for (const Node& item : entry.items) collect_names(item, names);
}

}  // namespace

bool takes_text(std::string_view key) {
  static const std::set<std::string_view> words{"name",  "description", "state",     "measure",
                                                "file",  "optimizer",   "family",    "hamiltonian",
                                                "pauli", "along",       "summarize", "plot"};
  if (key.starts_with("let.")) return false;
  // A term's `spin` is letters, and a state's is a number.
  if (key.ends_with(".spin") && key.find("hamiltonian.") != std::string_view::npos) return true;
  key = key.substr(key.rfind('.') + 1);
  if (words.contains(key)) return true;
  using enum request::Option::Kind;
  const request::Option* option = request::find_option(key);
  return option != nullptr && (option->kind == text || option->kind == file ||
                               option->kind == flag_or_names || option->kind == pairs);
}

std::set<std::string> used_names(const Node& experiment) {
  std::set<std::string> names;
  for (const Node& entry : experiment.items) {
    if (entry.key == "quantities") {
      for (const Node& quantity : entry.items) collect_from_definition(quantity, names);
    } else if (entry.key == "find") {
      for (const Node& key : entry.items) {
        if (key.kind == Node::Kind::map || key.key == "from" || key.key == "to")
          collect_names(key, names);
      }
    } else if (entry.key != "let") {
      collect_names(entry, names);
    }
  }
  const Node* let = experiment.find("let");
  for (std::size_t before = 0; let != nullptr && names.size() != before;) {
    before = names.size();
    for (const Node& entry : let->items) {
      if (names.contains(entry.key)) collect_from_definition(entry, names);
    }
  }
  return names;
}

bool has_name(const Node& experiment, const std::string& name) {
  const Node* let = experiment.find("let");
  return (let != nullptr && let->find(name) != nullptr) || used_names(experiment).contains(name);
}

void inherit_names(Node& experiment, const Node& shared) {
  if (shared.items.size() > max_definitions)
    shared.place.fail(fmt::format("let: at most {} names", max_definitions));
  (void)Value(shared, "let").entries();
  Node merged = experiment;
  if (!Value(merged).find("let")) merged.set("let", {.kind = Node::Kind::map});
  Node& let = *merged.find("let");
  const std::size_t own = Value(let, "let").entries().size();
  for (const Node& entry : shared.items) {
    if (let.find(entry.key) == nullptr) let.items.push_back(entry);
  }
  const std::set<std::string> used = used_names(merged);
  const auto is_unused = [&](const Node& entry) { return !used.contains(entry.key); };
  let.items.erase(std::remove_if(let.items.begin() + static_cast<std::ptrdiff_t>(own),
                                 let.items.end(), is_unused),
                  let.items.end());
  if (!let.items.empty()) experiment = std::move(merged);
}

std::vector<std::size_t> evaluation_order(const std::vector<Value>& entries) {
  if (entries.size() > max_definitions)
    entries[max_definitions].fail(fmt::format("at most {} names", max_definitions));
  std::map<std::string, std::size_t> places;
  for (const Value& entry : entries) places.emplace(entry.node().key, places.size());
  std::vector<std::size_t> order;
  std::vector<bool> begun(entries.size());
  const std::function<void(std::size_t)> visit = [&](std::size_t e) {
    if (std::count(order.begin(), order.end(), e) > 0) return;
    if (begun[e]) entries[e].fail(fmt::format("'{}' depends on itself", entries[e].node().key));
    begun[e] = true;
    for (const std::string& name : names_in(entries[e].node().text)) {
      if (const auto place = places.find(name); place != places.end()) visit(place->second);
    }
    order.push_back(e);
  };
  for (std::size_t e = 0; e < entries.size(); ++e) visit(e);
  return order;
}

std::shared_ptr<const Names> let_values(const Node& experiment, Names given,
                                        std::set<std::string> open) {
  const auto names = std::make_shared<Names>(std::move(given));
  const std::optional<Value> let = Value(experiment).find("let");
  if (!let) return names;
  const std::vector<Value> entries = let->entries();
  std::vector<std::string> known;
  known.reserve(entries.size() + names->size());
  for (const Value& entry : entries) known.push_back(entry.node().key);
  for (const auto& entry : *names) known.push_back(entry.first);
  for (const std::size_t e : evaluation_order(entries)) {
    const Value& entry = entries[e];
    const std::string& name = entry.node().key;
    entry.blame([&] { check_name(name); });
    if (names->contains(name) || open.contains(name)) continue;
    const std::vector<std::string> used = names_in(entry.text());
    if (std::ranges::any_of(used, [&](const std::string& word) { return open.contains(word); })) {
      open.insert(name);
      continue;
    }
    try {
      const std::optional<double> x = entry.node().number();
      if (!x) Expression(entry.text()).check_names(known);
      names->emplace(name, x ? *x : Expression(entry.text()).value(*names));
    } catch (const InputError& error) {
      entry.fail(fmt::format("'{:.60}' is not a number: {}", entry.text(), error.what()));
    }
  }
  return names;
}

}  // namespace qroof::pipeline
