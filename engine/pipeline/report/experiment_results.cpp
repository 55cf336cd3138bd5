#include "engine/pipeline/report/experiment_results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/pipeline/report/text.hpp"

namespace qroof::pipeline {
namespace {

/// Linear between the sorted values, as NumPy's default.
double quantile_of(const std::vector<double>& sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  return std::lerp(sorted[static_cast<std::size_t>(place)],
                   sorted[static_cast<std::size_t>(std::ceil(place))], place - std::floor(place));
}

/// "T = 0.00316228, cg"
std::string task_label(const Plan& plan, std::size_t point) {
  const Experiment& experiment = plan.experiment_of(point);
  const Coordinates at = plan.coordinates(point);
  std::vector<std::string> parts;
  for (std::size_t a = 0; a < at.size() && a != experiment.quantity_axis; ++a)
    parts.push_back(experiment.curve_label(a, at[a]));
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace

bool is_evenly_chosen(std::size_t i, std::size_t count, std::size_t wanted) {
  if (count <= wanted) return true;
  const std::size_t nearest = (i * (wanted - 1) + count - 2) / (count - 1);
  return nearest * (count - 1) / (wanted - 1) == i;
}

std::vector<std::string> ExperimentResults::add(const Plan& plan, const Row& row) {
  const std::size_t i = row.point - experiment->first;
  numbers.resize(experiment->size);
  numbers[i] = static_cast<const Numbers&>(row);
  if (statuses.empty()) measure = row.measure;
  if (measure != row.measure) measure.clear();
  ++statuses[row.status];
  if (first_rows.size() < max_table_rows) first_rows.push_back(row.brief());
  if (!row.history.empty() && is_evenly_chosen(i, experiment->size, max_curves)) {
    const std::string label = plan.swept_values(row.point);
    histories.push_back({label.empty() ? experiment->name : label, row.history, row.exact});
  }
  const Datum& scan = row.fields["scan"];
  const std::size_t task_size = experiment->task_size();
  if (!scan.is_null() &&
      is_evenly_chosen(i / task_size, experiment->size / task_size, max_curves)) {
    Scan& kept = scans.emplace_back(Scan{task_label(plan, row.point), scan["of"].text});
    for (const Datum& x : scan["x"].items) kept.x.push_back(x.number);
    for (const Datum& y : scan["y"].items) kept.y.push_back(y.number);
    kept.found = experiment->finds_zero() ? row.crossings : row.found;
  }

  std::vector<std::string> fresh;
  const auto note = [&](const std::string& message) {
    if (notes.size() == max_notes) {
      ++more_notes;
      return;
    }
    fresh.push_back(notes.emplace_back(printable(plan.describe(row.point) + message)));
  };
  if (!row.error.empty()) note((std::isnan(row.value) ? " failed: " : ": ") + row.error);
  for (const std::string& warning : row.warnings) {
    // A warning about the state file would come again with every point.
    if (std::count(warnings_seen.begin(), warnings_seen.end(), warning) > 0) continue;
    if (notes.size() < max_notes) warnings_seen.push_back(warning);
    note(": " + warning);
  }
  return fresh;
}

std::vector<std::size_t> ExperimentResults::kept_axes() const {
  const std::vector<std::size_t>& summarized = experiment->summarized;
  std::vector<std::size_t> kept;
  for (std::size_t a = 0; a < experiment->axes.size(); ++a) {
    if (std::count(summarized.begin(), summarized.end(), a) == 0) kept.push_back(a);
  }
  return kept;
}

void ExperimentResults::summarize(const Plan& plan) {
  if (experiment->summarized.empty()) return;
  std::map<Coordinates, Group> found;
  std::map<const Group*, std::vector<double>> values;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (experiment->finds_zero() && numbers[i].found.empty()) continue;
    const double x = experiment->finds_zero() ? numbers[i].found[0] : numbers[i].value;
    if (std::isnan(x)) continue;
    Coordinates at = plan.coordinates(experiment->first + i);
    for (const std::size_t a : experiment->summarized) at[a] = 0;
    // Welford's update; `deviation` holds the sum of squares until the end.
    Group& group = found[at];
    values[&group].push_back(x);
    const double change = x - group.mean;
    group.mean += change / static_cast<double>(++group.count);
    group.deviation += change * (x - group.mean);
    group.min = std::fmin(group.min, x);
    group.max = std::fmax(group.max, x);
    group.unconverged = group.unconverged || numbers[i].unconverged;
  }
  for (auto& [at, group] : found) {
    group.at = at;
    group.deviation = group.count > 1
                          ? std::sqrt(group.deviation / static_cast<double>(group.count - 1))
                          : absent;
    std::vector<double>& sorted = values[&group];
    std::sort(sorted.begin(), sorted.end());
    for (std::size_t q = 0; q < summary_quantiles.size(); ++q) {
      group.quantiles[q] = quantile_of(sorted, summary_quantiles[q].share);
    }
    groups.push_back(std::move(group));
  }
}

}  // namespace qroof::pipeline
