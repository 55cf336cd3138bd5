#include "engine/pipeline/plan/resolved_pipeline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "engine/core/host/registry.hpp"
#include "engine/pipeline/plan/keys.hpp"
#include "engine/pipeline/plan/let.hpp"
#include "engine/pipeline/plan/search.hpp"
#include "engine/pipeline/plan/yaml.hpp"
#include "engine/request/options.hpp"

namespace qroof::pipeline {
namespace {

const std::vector<std::string> top_level_keys{
    "version",   "seed",        "plugins",     "experiments", "title",
    "directory", "description", "definitions", "provenance",  "decompositions"};

void prepare_experiments(Node& tree) {
  const Value listed = Value(tree).at("experiments");
  if (listed.list().empty()) listed.fail("the list is empty");
  std::set<std::string> names;
  for (Node& experiment : tree.find("experiments")->items) {
    const Value value(experiment);
    value.allow("experiment key", experiment_keys());
    const std::string name = value.text_at("name", fmt::format("experiment-{}", names.size() + 1));
    if (!names.insert(name).second) value.fail("a second experiment is named '" + name + "'");
    if (!value.find("name")) experiment.set("name", Node::scalar(name, experiment.place));
    expand_experiment(experiment);
    if (const auto shared = Value(tree).find("let")) inherit_names(experiment, shared->node());
  }
}

/// The key under which the sweep has `key`, which for a name may be with `let.` or without.
std::string as_swept(const Node& sweep, const std::string& key) {
  const std::string name = name_in_key(key);
  for (const Node& axis : sweep.items) {
    if (!name.empty() && name_in_key(axis.key) == name) return axis.key;
  }
  return key;
}

/// --set sweep.KEY=VALUES, or --set sweep.KEY.count=N. False if there is no such range.
bool override_sweep(Node& experiment, const std::string& key, const Node& value) {
  if (!Value(experiment).find("sweep")) experiment.set("sweep", {.kind = Node::Kind::map});
  Node& sweep = *experiment.find("sweep");
  const std::size_t dot = key.rfind('.');
  const std::string last = key.substr(dot + 1);
  if (dot == std::string::npos ||
      !std::set<std::string>{"from", "to", "count", "step", "scale"}.contains(last)) {
    (void)Value(sweep, "sweep").entries();
    sweep.set(as_swept(sweep, key), value);
    return true;
  }
  Node* range = sweep.find(as_swept(sweep, key.substr(0, dot)));
  if (range == nullptr || range->kind != Node::Kind::map) return false;
  if (last == "count" || last == "step") range->take(last == "count" ? "step" : "count");
  range->set(last, value);
  return true;
}

/// A key that is set is no longer swept, or the sweep would undo it.
void override_key(Node& experiment, const std::string& key, const Node& value) {
  const KeyPath path = resolve_key(experiment, key, value.place);
  if (path[0] == "let" && std::ranges::count(searched_names(experiment), path.back()) > 0) {
    value.place.fail(fmt::format("'{}' searches for '{}'; set find=null first, to fix it",
                                 Value(experiment).text_at("name"), path.back()));
  }
  if (Node* sweep = experiment.find("sweep")) {
    std::erase_if(sweep->items, [&](const Node& axis) {
      KeyPath swept = resolve_key(experiment, axis.key, axis.place);
      const bool names = !axis.items.empty() && axis.items[0].kind == Node::Kind::scalar &&
                         (axis.key == "measure" || axis.key == "optimizer");
      if (names) swept.emplace_back("name");
      const auto rest = std::mismatch(path.begin(), path.end(), swept.begin(), swept.end());
      if (rest.first == path.end()) {
        // A bare name leaves the plugin's other keys as they are.
        return rest.second == swept.end() || value.kind != Node::Kind::scalar ||
               *rest.second == "name";
      }
      if (rest.second == swept.end()) {
        value.place.fail(fmt::format("'{0}' is swept as a whole; set sweep.{0} instead", axis.key));
      }
      return false;
    });
  }
  assign(experiment, path, value);
}

/// Strips `NAME.` or `experiments.N.` from the key, and returns the experiments that it is for.
std::vector<Node*> addressed_experiments(Node& tree, std::string& key, const Place& where) {
  std::vector<Node>& experiments = tree.find("experiments")->items;
  const std::string head = key.substr(0, key.find_first_of(".["));
  std::vector<std::string> valid = experiment_keys();
  const bool is_key = std::ranges::count(valid, head) > 0;
  // Before these were keys, an experiment could be addressed by such a name.
  const bool for_all = is_key && head != "let" && head != "find" && head != "quantities";
  std::vector<Node*> all;
  for (Node& experiment : experiments) {
    const std::string name = Value(experiment).text_at("name");
    for (const std::string& prefix :
         {fmt::format("experiments.{}.", all.size()), fmt::format("experiments[{}].", all.size()),
          "experiments." + name + ".", name + "."}) {
      if (for_all || !key.starts_with(prefix)) continue;
      key.erase(0, prefix.size());
      return {&experiment};
    }
    valid.push_back(name);
    all.push_back(&experiment);
  }
  const auto has_it = [&](const Node* experiment) { return has_name(*experiment, key); };
  if (is_key || std::ranges::any_of(all, has_it)) return all;
  for (const Node* experiment : all) {
    const Node* let = experiment->find("let");
    for (const Node& entry : let != nullptr ? let->items : std::vector<Node>())
      valid.push_back(entry.key);
  }
  where.fail(unknown_name("key or experiment", head == "experiments" ? key : head, valid));
}

/// A name is set or swept only in the experiments that have it.
void keep_those_with_name(std::vector<Node*>& experiments, const std::string& key,
                          const Place& where) {
  const std::string own = key.starts_with("sweep.") ? key.substr(key.find('.') + 1) : key;
  const std::string name = name_in_key(own);
  if (name.empty() || name.find('.') != std::string::npos) return;
  const auto lacks_it = [&](const Node* experiment) { return !has_name(*experiment, name); };
  if (!std::ranges::all_of(experiments, lacks_it)) {
    std::erase_if(experiments, lacks_it);
  } else if (own != name) {
    where.fail(fmt::format("no expression uses '{}'", name));
  }
}

void apply_override(Node& tree, const std::string& assignment) {
  const std::string flag = option_name("set") + " " + assignment;
  // An experiment's name may open with '=', but a key does not end before it has begun.
  const std::size_t equals = assignment.find('=', 1);
  if (equals == std::string::npos) throw InputError(flag + ": expected KEY=VALUE");
  std::string key = assignment.substr(0, equals);
  const std::string text = assignment.substr(equals + 1);
  Node value = parse_yaml_argument(text, flag);
  if (std::count(top_level_keys.begin(), top_level_keys.end(), key) > 0) {
    tree.set(key, value);
    if (key != "seed") return prepare_experiments(tree);
  }
  std::vector<Node*> experiments = addressed_experiments(tree, key, value.place);
  keep_those_with_name(experiments, key, value.place);
  if (experiments.size() > 1) {
    value = parse_yaml_argument(
        text, fmt::format("{} (for all experiments; NAME.{} is for one)", flag, key));
  }
  bool applied = false;
  for (Node* experiment : experiments) {
    if (key.starts_with("sweep.")) {
      applied = override_sweep(*experiment, key.substr(key.find('.') + 1), value) || applied;
    } else {
      override_key(*experiment, key, value);
      applied = true;
    }
  }
  if (!applied) value.place.fail("no experiment sweeps this key over a range");
  prepare_experiments(tree);
}

void write_out_defaults(Node& tree, const RunOptions& options) {
  if (options.seed) tree.set("seed", Node::scalar(std::to_string(*options.seed)));
  if (!Value(tree).find("seed")) tree.set("seed", Node::scalar("1"));
  const Node seed = Node::scalar(std::to_string(Value(tree).at("seed").seed()));
  for (Node& experiment : tree.find("experiments")->items) {
    if (options.seed || !Value(experiment).find("seed")) experiment.set("seed", seed);
    const std::optional<Value> optimizer = Value(experiment).find("optimizer");
    if (!optimizer || !optimizer->find("name")) {
      assign(experiment, {"optimizer", "name"}, Node::scalar(default_optimizer, experiment.place));
    }
  }
  if (options.decompositions && Value(tree).text_at("decompositions") != "factors") {
    tree.set("decompositions", Node::scalar("true"));
  }
  tree.take("version");
  tree.items.insert(tree.items.begin(),
                    {.kind = Node::Kind::scalar, .key = "version", .text = "1"});
  tree.take("let");
  tree.take("definitions");
  tree.take("provenance");
}

std::string full_path(const std::filesystem::path& path) {
  std::error_code failure;
  const std::filesystem::path full = weakly_canonical(absolute(path / "."), failure);
  std::string text = failure ? absolute(path).string() : full.string();
  if (text.size() > 1 && text.ends_with('/')) text.pop_back();
  return text;
}

}  // namespace

RunOptions run_options(const Node& options) {
  const Value given(options);
  request::Choices choices;
  for (const auto section : {request::Section::experiment, request::Section::run})
    apply_options(given, section, choices);
  RunOptions run{.threads = choices.solve.threads, .plugins = choices.plugins};
  if (given.find("seed")) run.seed = choices.solve.seed;
  return run;
}

ResolvedPipeline resolve_pipeline(const std::filesystem::path& file, const RunOptions& options) {
  ResolvedPipeline resolved{
      .tree = load_yaml(file, options.on_warning), .directory = file.parent_path(), .plugins = {}};
  Node& tree = resolved.tree;
  const Value root(tree);
  if (root.is(Node::Kind::null)) root.fail("the pipeline is empty; it needs 'experiments'");
  // A later version may well have keys that this one does not know.
  if (const auto version = root.find("version"); version && version->real() != 1) {
    version->fail(fmt::format("this qroof reads pipelines of version 1, not {}", version->text()));
  }
  std::vector<std::string> allowed = top_level_keys;
  allowed.emplace_back("let");  // which --set takes for the experiments' own
  root.allow("key", allowed);
  prepare_experiments(tree);
  for (const std::string& assignment : options.overrides) apply_override(tree, assignment);
  write_out_defaults(tree, options);

  if (const auto directory = root.find("directory")) resolved.directory /= directory->text();
  Node plugins{.kind = Node::Kind::list};
  if (const auto listed = root.find("plugins")) {
    for (const Value& item : listed->any_number()) {
      resolved.plugins.push_back(resolved.directory / item.text());
      item.blame([&] { return Plugin(resolved.plugins.back()); });
      plugins.items.push_back(item.node());
    }
  }
  for (const std::filesystem::path& plugin : options.plugins) {
    resolved.plugins.push_back(plugin);
    plugins.items.push_back(Node::scalar(absolute(plugin).string()));
  }
  if (!plugins.items.empty()) tree.set("plugins", plugins);
  tree.set("directory", Node::scalar(full_path(resolved.directory)));
  return resolved;
}

}  // namespace qroof::pipeline
