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

[[noreturn]] void refuse_size(const Experiment& experiment) {
  experiment.keys.place.fail(
      fmt::format("with '{}' the pipeline has more than {} points", experiment.name, max_points));
}

/// The values of an axis in the order in which they come up.
class ValueList {
 public:
  std::uint32_t place_of(const std::string& text, bool quoted) {
    const auto [known, fresh] = places_.emplace(text, values.size());
    if (fresh) values.push_back({.kind = Node::Kind::scalar, .quoted = quoted, .text = text});
    return known->second;
  }

  std::vector<Node> values;

 private:
  std::map<std::string, std::uint32_t> places_;
};

/// All tasks of an experiment must fit into one table.
void take_shape(const Task& task, bool is_first, Experiment& experiment) {
  if (is_first) {
    experiment.quantities = task.quantity_names();
    experiment.search = task.search();
  }
  const std::optional<Search>& a = experiment.search;
  const std::optional<Search>& b = task.search();
  const bool same_search =
      a && b ? a->names() == b->names() && a->goal == b->goal && a->quantity == b->quantity
             : !a && !b;
  if (!same_search || experiment.quantities != task.quantity_names()) {
    experiment.keys.place.fail(
        "a sweep cannot change which quantities there are, or what 'find' looks for");
  }
}

}  // namespace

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
  ValueList files;
  ValueList indices;
  ValueList times;
  bool from_glob = false;
  bool from_stack = false;
  bool all_timed = true;
  const auto combinations = static_cast<std::uint32_t>(combination_count(experiment));
  for (std::uint32_t combination = 0; combination < combinations; ++combination) {
    Task task(point_keys(experiment, combination), *inputs_, 0);
    take_shape(task, combination == 0, experiment);
    const StoredMatrices* stored = task.files();
    from_glob = from_glob || (stored != nullptr && stored->from_glob);
    from_stack = from_stack || (stored != nullptr && stored->from_stack);
    static const std::vector<StoredMatrix> no_file(1);
    for (std::uint32_t sample = 0;
         const StoredMatrix& member : stored != nullptr ? stored->members : no_file) {
      pulse();
      while (indices.values.size() <= member.index)
        indices.place_of(std::to_string(indices.values.size()), false);
      all_timed = all_timed && member.time;
      const std::uint32_t time =
          member.time ? times.place_of(fmt::format("{}", *member.time), false) : 0;
      task.choose_sample(sample);
      for (const Digest& key : check_keys(task, experiment)) {
        if (points_.size() == max_points) refuse_size(experiment);
        points_.push_back({key, combination, sample, files.place_of(member.file, true),
                           static_cast<std::uint32_t>(member.index), time});
      }
      ++sample;
    }
  }
  experiment.size = points_.size() - experiment.first;
  if (from_glob) experiment.file_axis = experiment.add_axis("file", std::move(files.values));
  if (from_stack) experiment.index_axis = experiment.add_axis("index", std::move(indices.values));
  if (from_stack && all_timed)
    experiment.time_axis = experiment.add_axis("time", std::move(times.values));
  ValueList quantities;
  for (const std::string& name : experiment.quantities) quantities.place_of(name, true);
  if (!quantities.values.empty())
    experiment.quantity_axis = experiment.add_axis("quantity", std::move(quantities.values));
}

std::vector<Digest> Plan::check_keys(const Task& task, Experiment& experiment) const {
  std::string jobs;
  for (const Shares& probe : task.probes()) {
    for (const std::size_t q : task.roofs()) {
      const Node keys = task.keys(q, probe);
      const Job job = task.job(keys);
      if (job.verifies && !saves_decompositions_) {
        Value(keys).at("verify").fail(
            "this checks what is saved, and so needs 'decompositions' and an output folder");
      }
      experiment.proves = experiment.proves || !job.options.provers.empty();
      if (job.state.counts) experiment.fits_counts = true;
      if (experiment.quantities.empty() && !experiment.search) return {job.key};
      jobs += hex(job.key);
    }
  }
  jobs = hex(digest(jobs + task.canonical()));
  std::vector<Digest> keys;
  for (const Quantity& quantity : task.quantities()) keys.push_back(digest(jobs + quantity.name));
  return keys;
}

// One bad sample must not hold up a run, so only an experiment with no good point is refused.
void Plan::check_states(const Experiment& experiment, bool all, Pulse& pulse) const {
  std::exception_ptr refusal;
  for (std::size_t point = experiment.first; point < experiment.first + experiment.size;
       point += experiment.task_size()) {
    pulse();
    try {
      const Task own = task(point);
      for (const Shares& probe : own.probes()) {
        for (const std::size_t q : own.roofs()) {
          const Node keys = own.keys(q, probe);
          const std::string where = own.search() ? " at " + own.search()->describe(probe) : "";
          own.job(keys).check_state(Value(keys), describe(point + q) + where,
                                    [&] { return pulse.interrupted(); });
        }
      }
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
  if (experiment.file_axis) coordinates.push_back(points_[point].file);
  if (experiment.index_axis) coordinates.push_back(points_[point].index);
  if (experiment.time_axis) coordinates.push_back(points_[point].time);
  if (experiment.quantity_axis)
    coordinates.push_back((point - experiment.first) % experiment.task_size());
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

Task Plan::task(std::size_t point) const {
  return {point_keys(experiment_of(point), points_[point].combination), *inputs_,
          points_[point].sample};
}

}  // namespace qroof::pipeline
