#include "engine/pipeline/plan/task.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <utility>

#include "engine/pipeline/plan/let.hpp"

namespace qroof::pipeline {
namespace {

/// A quantity's steps follow the experiment's, and its `solve` adds to the experiment's.
void add_own_keys(Node& keys, const Value& quantity) {
  for (const Value& own : quantity.entries()) {
    const std::string& key = own.node().key;
    if (own.is(Node::Kind::null)) continue;
    const std::optional<Value> shared = Value(keys).find(key);
    if (shared && key == "steps") {
      (void)shared->list();
      for (const Value& step : own.list()) keys.find(key)->items.push_back(step.node());
    } else if (shared && key == "solve") {
      (void)shared->entries();
      for (const Value& option : own.entries())
        keys.find(key)->set(option.node().key, option.node());
    } else {
      keys.set(key, own.node());
    }
  }
  if (!Value(keys).find("measure")) quantity.fail("'measure' is missing");
}

}  // namespace

Task::Task(Node keys, Inputs& inputs, std::size_t sample)
    : keys_(std::move(keys)), inputs_(&inputs), sample_(sample) {
  const std::optional<Value> listed = Value(keys_).find("quantities");
  if (listed) read_quantities(*listed);
  if (Value(keys_).find("find")) search_.emplace(keys_, quantity_names());
  if (listed) check_formulas();
}

void Task::read_quantities(const Value& listed) {
  const std::vector<Value> entries = listed.entries();
  order_ = evaluation_order(entries);
  quantities_.clear();
  for (const Value& entry : entries) {
    Quantity& quantity = quantities_.emplace_back(Quantity{entry.node().key});
    entry.blame([&] { check_name(quantity.name); });
    if (!entry.is(Node::Kind::scalar)) {
      entry.allow("quantity key", {"steps", "measure", "optimizer", "solve"});
      continue;
    }
    quantity.formula = entry.text();
    const std::vector<std::string> used = names_in(quantity.formula);
    for (std::size_t q = 0; q < entries.size(); ++q) {
      if (std::ranges::count(used, entries[q].node().key) > 0) quantity.inputs.push_back(q);
    }
    if (quantity.inputs.empty()) {
      entry.fail(fmt::format("'{:.60}' names no other quantity; a roof is {{measure: NAME}}",
                             quantity.formula));
    }
  }
  if (entries.empty()) listed.fail("there is no quantity");
}

void Task::check_formulas() const {
  const std::shared_ptr<const Names> defined = names(probes()[0]);
  std::vector<std::string> known = quantity_names();
  for (const auto& entry : *defined) known.push_back(entry.first);
  for (const Value& entry : Value(keys_).at("quantities").entries()) {
    if (defined->contains(entry.node().key)) entry.fail("'let' or 'find' has this name already");
    if (!entry.is(Node::Kind::scalar)) continue;
    try {
      Expression(entry.text()).check_names(known);
    } catch (const InputError& error) {
      entry.fail(fmt::format("'{:.60}' is no formula: {}", entry.text(), error.what()));
    }
  }
}

std::vector<std::string> Task::quantity_names() const {
  std::vector<std::string> all;
  for (const Quantity& quantity : quantities_) {
    if (!quantity.name.empty()) all.push_back(quantity.name);
  }
  return all;
}

std::vector<std::size_t> Task::roofs() const {
  std::vector<std::size_t> all;
  for (std::size_t q = 0; q < quantities_.size(); ++q) {
    if (quantities_[q].formula.empty()) all.push_back(q);
  }
  return all;
}

const StoredMatrices* Task::files() const {
  const std::optional<Value> given = Value(keys_).find("state");
  if (!given || !given->find("file")) return nullptr;
  Node state = given->node();
  state.use_names(names(probes()[0]));
  return state_files(Value(state, "state"), *inputs_);
}

std::vector<Shares> Task::probes() const {
  if (!search_) return {{}};
  const std::size_t n = search_->ranges.size();
  // An irrational share shows a name that stands where a whole number must.
  return {Shares(n, std::numbers::inv_pi), Shares(n, 0), Shares(n, 1)};
}

std::shared_ptr<const Names> Task::names(const Shares& at) const {
  Names searched;
  for (std::size_t r = 0; search_ && r < at.size(); ++r)
    searched.emplace(search_->ranges[r].name, search_->ranges[r].at(at[r]));
  return let_values(keys_, std::move(searched));
}

Node Task::keys(std::size_t quantity, const Shares& at) const {
  Node own = keys_;
  for (const char* key : {"let", "find", "quantities"}) own.take(key);
  const std::string& name = quantities_[quantity].name;
  if (!name.empty()) add_own_keys(own, Value(keys_).at("quantities").at(name));
  own.use_names(names(at));
  return own;
}

std::string Task::canonical() const { return keys_.canonical(); }

}  // namespace qroof::pipeline
