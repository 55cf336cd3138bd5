#include "engine/pipeline/plan/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <map>
#include <thread>

#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/version.hpp"

namespace qroof::pipeline {
namespace {

/// A quantity's name, or {quantity: NAME, scale: log}.
Plot read_plot(const Value& item) {
  const bool map = item.is(Node::Kind::map);
  if (map) item.allow("plot key", {"quantity", "scale"});
  Plot plot;
  if (const std::optional<Value> name = map ? item.find("quantity") : item) {
    plot.quantity = static_cast<Quantity>(
        name->choice("quantity", {quantity_names.begin(), quantity_names.end()}));
  }
  const std::optional<Value> scale = map ? item.find("scale") : std::nullopt;
  plot.logarithmic =
      scale ? scale->choice("scale", {"linear", "log"}) == 1 : plot.quantity != Quantity::value;
  return plot;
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
  const std::optional<Value> sweep = keys.find("sweep");
  for (const Value& entry : sweep ? sweep->entries() : std::vector<Value>()) {
    KeyPath path = resolve_key(experiment.keys, entry.node().key, entry.node().place);
    if (std::count(experiment.swept.begin(), experiment.swept.end(), path) > 0) {
      entry.fail("this key is swept twice");
    }
    if (experiment.swept.size() == 64) entry.fail("at most 64 keys can be swept");
    experiment.swept.push_back(std::move(path));
    experiment.axes.emplace_back(entry);
  }
  if (const auto plot = keys.find("plot")) {
    for (const Value& item : plot->any_number()) experiment.plots.push_back(read_plot(item));
  } else {
    experiment.plots = {Plot()};
  }
  return experiment;
}

/// `summarize: true` is over a stack or glob; otherwise it names the keys.
void read_summarize(const Value& keys, Experiment& experiment) {
  const std::optional<Value> summarize = keys.find("summarize");
  if (!summarize) return;
  std::vector<std::string> names;
  for (const Axis& axis : experiment.axes) names.push_back(axis.key());
  const std::string& word = summarize->node().text;
  if (word == "false" || word == "False" || word == "no") return;
  if (word == "true" || word == "True" || word == "yes") {
    for (std::size_t a = experiment.swept.size(); a < names.size(); ++a) {
      experiment.summarized.push_back(a);
    }
    if (experiment.summarized.empty()) {
      summarize->fail("the state is no stack or glob; name the swept key to take the mean over");
    }
    return;
  }
  for (const Value& name : summarize->one_or_more()) {
    experiment.summarized.push_back(name.choice("swept key", names));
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

std::string_view last_telling_part(std::string_view key) {
  for (const std::string_view ending : {".name", ".coefficient"}) {
    if (key.ends_with(ending)) key.remove_suffix(ending.size());
  }
  const std::string_view last = key.substr(key.rfind('.') + 1);
  return last.find_first_not_of("0123456789") == std::string::npos ? key : last;
}

[[noreturn]] void refuse_size(const Experiment& experiment) {
  experiment.keys.place.fail(
      fmt::format("with '{}' the pipeline has more than {} points", experiment.name, max_points));
}

}  // namespace

std::string Experiment::short_key(std::size_t axis) const {
  const std::string_view part = last_telling_part(axes[axis].key());
  const auto alike = [&](const Axis& other) { return last_telling_part(other.key()) == part; };
  return std::count_if(axes.begin(), axes.end(), alike) == 1 ? std::string(part) : axes[axis].key();
}

/// Lets the caller interrupt the checking of a large sweep, a large file or a large state.
class Plan::Pulse {
 public:
  explicit Pulse(const RunOptions& options) : options_(options) {}

  /// For any thread, but only the caller's own asks it.
  bool interrupted() {
    if (interrupted_ || !options_.on_progress || std::this_thread::get_id() != caller_) {
      return interrupted_;
    }
    const auto now = std::chrono::steady_clock::now();
    if (now - last_ < std::chrono::milliseconds(100)) return false;
    last_ = now;
    return interrupted_ = !options_.on_progress({});
  }

  void operator()() {
    if (interrupted()) throw Interrupted();
  }

 private:
  const RunOptions& options_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::atomic<bool> interrupted_{false};
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

Plan::Plan(const std::filesystem::path& file, const RunOptions& options)
    : pipeline_(resolve_pipeline(file, options)),
      inputs_(std::make_unique<Inputs>(Registry(pipeline_.plugins), pipeline_.directory, true)) {
  const Value root(pipeline_.tree);
  if (options.decompositions && options.output.empty()) {
    throw InputError("decompositions are saved only with an output folder");
  }
  saves_factors_ = root.text_at("decompositions") == "factors";
  saves_decompositions_ =
      (saves_factors_ || root.flag("decompositions")) && !options.output.empty();
  (void)root.text_at("description");
  if (root.text_at("title").empty())
    pipeline_.tree.set("title", Node::scalar(file.stem().string()));

  const std::vector<Node>& listed = root.at("experiments").node().items;
  double combinations = 0;
  for (const Node& node : listed) {
    combinations += combination_count(experiments_.emplace_back(read_experiment(node)));
    if (combinations > max_points) refuse_size(experiments_.back());
  }
  points_.reserve(static_cast<std::size_t>(combinations));
  Pulse pulse(options);
  try {
    const Cancellation cancellation([&] { return pulse.interrupted(); });
    for (std::size_t e = 0; e < listed.size(); ++e) {
      add_points(experiments_[e], pulse);
      read_summarize(Value(listed[e]), experiments_[e]);
    }
    for (const Experiment& experiment : experiments_) {
      check_states(experiment, options.dry_run, pulse);
    }
  } catch (const std::runtime_error&) {
    pulse();  // a reader that was told to stop fails in words of its own
    throw;
  }
  pulse();
  record_provenance();
}

void Plan::add_points(Experiment& experiment, Pulse& pulse) {
  experiment.first = points_.size();
  std::map<std::string, std::uint32_t> file_numbers;
  std::vector<Node> files;
  std::vector<Node> indices;
  const auto combinations = static_cast<std::uint32_t>(combination_count(experiment));
  for (std::uint32_t combination = 0; combination < combinations; ++combination) {
    const Node keys = point_keys(experiment, combination);
    const std::optional<Value> state = Value(keys).find("state");
    const StoredMatrices* stored = state ? state_files(*state, *inputs_) : nullptr;
    for (std::uint32_t sample = 0; sample < (stored != nullptr ? stored->members.size() : 1);
         ++sample) {
      pulse();
      if (points_.size() == max_points) refuse_size(experiment);
      const std::string file = stored != nullptr ? stored->members[sample].file : "";
      const std::size_t index = stored != nullptr ? stored->members[sample].index : 0;
      const auto [known, fresh] = file_numbers.emplace(file, files.size());
      if (fresh) files.push_back({.kind = Node::Kind::scalar, .quoted = true, .text = file});
      while (indices.size() <= index)
        indices.push_back(Node::scalar(std::to_string(indices.size())));
      const Job job(keys, *inputs_, sample);
      if (job.verifies && !saves_decompositions_) {
        Value(keys).at("verify").fail(
            "this checks what is saved, and so needs 'decompositions' and an output folder");
      }
      experiment.proves = experiment.proves || !job.options.provers.empty();
      if (job.state.counts) experiment.fits_counts = true;
      points_.push_back(
          {job.key, combination, sample, known->second, static_cast<std::uint32_t>(index)});
    }
    if (stored != nullptr && stored->from_glob) experiment.has_file_axis = true;
    if (stored != nullptr && stored->from_stack) experiment.has_index_axis = true;
  }
  experiment.size = points_.size() - experiment.first;
  if (experiment.has_file_axis) experiment.axes.emplace_back("file", std::move(files));
  if (experiment.has_index_axis) experiment.axes.emplace_back("index", std::move(indices));
}

// One bad sample must not hold up a run, so only an experiment with no good point is refused.
void Plan::check_states(const Experiment& experiment, bool all, Pulse& pulse) const {
  std::exception_ptr refusal;
  for (std::size_t point = experiment.first; point < experiment.first + experiment.size; ++point) {
    pulse();
    try {
      const Node keys = point_keys(experiment, points_[point].combination);
      Job(keys, *inputs_, points_[point].sample).check_state(Value(keys), describe(point), [&] {
        return pulse.interrupted();
      });
      if (!all) return;
    } catch (const InputError&) {
      if (all) throw;
      if (!refusal) refusal = std::current_exception();
    }
  }
  if (refusal) std::rethrow_exception(refusal);
}

void Plan::record_provenance() {
  for (const Point& point : points_) fingerprint_ = hex(digest(fingerprint_ + hex(point.key)));
  Node provenance;
  provenance.set("qroof", Node::scalar(version()));
  provenance.set("engine", Node::scalar("xxh3:" + engine_fingerprint()));
  provenance.set("points", Node::scalar("xxh3:" + fingerprint_));
  provenance.set("inputs", inputs_->provenance());
  pipeline_.tree.set("provenance", std::move(provenance));
}

const Experiment& Plan::experiment_of(std::size_t point) const {
  return *std::partition_point(experiments_.begin(), experiments_.end(),
                               [&](const Experiment& e) { return e.first + e.size <= point; });
}

Coordinates Plan::coordinates(std::size_t point) const {
  const Experiment& experiment = experiment_of(point);
  Coordinates coordinates = swept_coordinates(experiment, points_[point].combination);
  if (experiment.has_file_axis) coordinates.push_back(points_[point].file);
  if (experiment.has_index_axis) coordinates.push_back(points_[point].index);
  return coordinates;
}

std::string Plan::swept_values(std::size_t point) const {
  const Experiment& experiment = experiment_of(point);
  const Coordinates at = coordinates(point);
  std::string text;
  for (std::size_t a = 0; a < at.size(); ++a) {
    text += fmt::format("{}{} = {}", a == 0 ? "" : ", ", experiment.short_key(a),
                        experiment.axes[a].label(at[a]));
  }
  return text;
}

std::string Plan::describe(std::size_t point) const {
  const std::string values = swept_values(point);
  return experiment_of(point).name + (values.empty() ? "" : " (" + values + ")");
}

Job Plan::job(std::size_t point) const {
  return {point_keys(experiment_of(point), points_[point].combination), *inputs_,
          points_[point].sample};
}

}  // namespace qroof::pipeline
