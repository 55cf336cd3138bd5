#include "engine/pipeline/plan/experiment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "engine/pipeline/plan/let.hpp"

namespace qroof::pipeline {
namespace {

/// A quantity's name, or {quantity: NAME, scale: log}.
Plot read_plot(const Value& item) {
  const bool map = item.is(Node::Kind::map);
  if (map) item.allow("plot key", {"quantity", "scale"});
  Plot plot;
  if (const std::optional<Value> name = map ? item.find("quantity") : item) {
    plot.quantity = static_cast<Plotted>(
        name->choice("quantity", {plotted_names.begin(), plotted_names.end()}));
  }
  const std::optional<Value> scale = map ? item.find("scale") : std::nullopt;
  plot.logarithmic = scale ? scale->choice("scale", {"linear", "log"}) == 1
                           : plot.quantity != Plotted::value && plot.quantity < Plotted::threshold;
  return plot;
}

std::string_view last_telling_part(std::string_view key) {
  for (const std::string_view ending : {".name", ".coefficient"}) {
    if (key.ends_with(ending)) key.remove_suffix(ending.size());
  }
  const std::string_view last = key.substr(key.rfind('.') + 1);
  return last.find_first_not_of("0123456789") == std::string::npos ? key : last;
}

void read_sweep(const Node& node, const Value& sweep, Experiment& experiment) {
  const std::vector<std::string> searched = searched_names(node);
  std::set<std::string> open(searched.begin(), searched.end());
  for (const Value& entry : sweep.entries()) {
    KeyPath path = resolve_key(node, entry.node().key, entry.node().place);
    if (std::count(experiment.swept.begin(), experiment.swept.end(), path) > 0) {
      entry.fail("this key is swept twice");
    }
    if (experiment.swept.size() == 64) entry.fail("at most 64 keys can be swept");
    if (path[0] == "let" && path.size() == 2) {
      if (!open.insert(path[1]).second) entry.fail("'find' searches for this name already");
      if (!used_names(node).contains(path[1])) entry.fail("no expression uses this name");
    }
    experiment.swept.push_back(std::move(path));
  }
  Node bound = sweep.node();
  bound.use_names(let_values(node, {}, std::move(open)));
  for (const Value& entry : sweep.with(bound).entries()) experiment.axes.emplace_back(entry);
}

}  // namespace

std::string Experiment::short_key(std::size_t axis) const {
  const std::string_view part = last_telling_part(axes[axis].key());
  const auto alike = [&](const Axis& other) { return last_telling_part(other.key()) == part; };
  return std::count_if(axes.begin(), axes.end(), alike) == 1 ? std::string(part) : axes[axis].key();
}

std::string Experiment::curve_label(std::size_t axis, std::size_t i) const {
  if (axes[axis].numeric())
    return fmt::format("{} = {:.6g}", short_key(axis), axes[axis].position(i));
  const std::string word = axes[axis].label(i);
  return word == "true" || word == "false" ? short_key(axis) + " = " + word : word;
}

std::size_t Experiment::add_axis(const std::string& key, std::vector<Node> values) {
  const auto has_key = [&](const Axis& axis) { return axis.key() == key; };
  if (std::ranges::any_of(axes, has_key) ||
      (search && std::ranges::count(search->names(), key) > 0)) {
    keys.place.fail(
        fmt::format("the rows of '{}' have a '{}' already; choose another name", name, key));
  }
  axes.emplace_back(key, std::move(values));
  return axes.size() - 1;
}

Experiment read_experiment(const Node& node) {
  const Value keys(node);
  Experiment experiment;
  experiment.name = keys.at("name").text();
  experiment.description = keys.text_at("description");
  experiment.keys = node;
  for (const char* key : {"name", "description", "sweep", "summarize", "plot"}) {
    experiment.keys.take(key);
  }
  const std::vector<std::string> searched = searched_names(node);
  for (const std::string& name : searched) {
    if (used_names(node).contains(name)) continue;
    keys.at("find").fail(fmt::format("no expression uses '{}'", name));
  }
  if (const auto sweep = keys.find("sweep")) read_sweep(node, *sweep, experiment);
  if (const auto plot = keys.find("plot")) {
    std::vector<Plot>& plots = experiment.plots.emplace();
    for (const Value& item : plot->any_number()) {
      const Plotted shown = plots.emplace_back(read_plot(item)).quantity;
      if (shown == Plotted::found && searched.empty()) item.fail("this plot needs 'find'");
      if (shown == Plotted::scan && searched.size() != 1)
        item.fail("this plot needs 'find' with one name");
    }
  }
  return experiment;
}

void read_summarize(const Value& keys, Experiment& experiment) {
  const std::optional<Value> summarize = keys.find("summarize");
  if (!summarize) return;
  std::vector<std::string> names;
  for (const Axis& axis : experiment.axes) names.push_back(axis.key());
  const std::string& word = summarize->node().text;
  if (word == "false" || word == "False" || word == "no") return;
  if (word == "true" || word == "True" || word == "yes") {
    for (std::size_t a = experiment.swept.size(); a < names.size(); ++a) {
      if (a != experiment.quantity_axis) experiment.summarized.push_back(a);
    }
    if (experiment.summarized.empty()) {
      summarize->fail("the state is no stack or glob; name the swept key to take the mean over");
    }
    return;
  }
  for (const Value& name : summarize->one_or_more()) {
    const std::size_t a = name.choice("swept key", names);
    if (experiment.index_axis && experiment.time_axis &&
        (a == experiment.index_axis || a == experiment.time_axis)) {
      experiment.summarized.insert(experiment.summarized.end(),
                                   {*experiment.index_axis, *experiment.time_axis});
    } else {
      experiment.summarized.push_back(a);
    }
  }
}

double combination_count(const Experiment& experiment) {
  double count = 1;
  for (std::size_t a = 0; a < experiment.swept.size(); ++a) {
    count *= static_cast<double>(experiment.axes[a].size());
  }
  return count;
}

Coordinates swept_coordinates(const Experiment& experiment, std::size_t combination) {
  Coordinates coordinates(experiment.swept.size());
  for (std::size_t a = coordinates.size(); a-- > 0;) {
    coordinates[a] = combination % experiment.axes[a].size();
    combination /= experiment.axes[a].size();
  }
  return coordinates;
}

Node point_keys(const Experiment& experiment, std::size_t combination) {
  const Coordinates at = swept_coordinates(experiment, combination);
  Node keys = experiment.keys;
  // Short keys first, so that sweeping `measure` does not undo a sweep of `measure.cut`.
  for (std::size_t depth = 1, done = 0; done < at.size(); ++depth) {
    for (std::size_t a = 0; a < at.size(); ++a) {
      if (experiment.swept[a].size() != depth) continue;
      assign(keys, experiment.swept[a], experiment.axes[a].value(at[a]));
      ++done;
    }
  }
  return keys;
}

}  // namespace qroof::pipeline
