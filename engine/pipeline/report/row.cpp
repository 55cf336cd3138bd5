#include "engine/pipeline/report/row.hpp"

#include <charconv>
#include <cmath>

#include "engine/io/results/record.hpp"

namespace qroof::pipeline {
namespace {

Datum swept_value(const Node& node) {
  if (node.kind == Node::Kind::null) return {};
  if (const std::optional<double> x = node.number()) {
    // A seed has more digits than a double.
    std::uint64_t digits = 0;
    const auto [end, failure] =
        std::from_chars(node.text.data(), node.text.data() + node.text.size(), digits);
    if (failure == std::errc() && *end == '\0') return digits;
    return *x == std::floor(*x) && std::abs(*x) < 0x1p53 ? Datum(static_cast<Index>(*x))
                                                         : Datum(*x);
  }
  if (node.kind == Node::Kind::scalar) {
    const bool boolean = !node.quoted && (node.text == "true" || node.text == "false");
    return boolean ? Datum(node.text == "true") : Datum(node.text);
  }
  Datum all(node.kind == Node::Kind::map ? Datum::Kind::map : Datum::Kind::list);
  for (const Node& item : node.items) all.items.emplace_back(swept_value(item)).key = item.key;
  return all;
}

/// A plain descent that has met one of its tolerances did what was asked of it.
bool falls_short(std::optional<Status> status) {
  using enum Status;
  return status != converged && status != pure && status != no_descent &&
         status != value_tolerance && status != gradient_tolerance && status != step_tolerance;
}

}  // namespace

std::string failure_record(const Job& job, const std::string& error) {
  Record record = record_of(Result(), nullptr);
  for (Datum& field : record.items) {
    if (field.key != "format_version" && field.key != "warnings") field.kind = Datum::Kind::null;
  }
  record.set("status", "failed").set("error", error).set("exact", {});
  record.set("measure", job.measure.name).set("optimizer", job.optimizer.name);
  return to_json(record.set("dims", job.state.dims).set("seed", job.options.seed));
}

Row read_row(const Plan& plan, std::size_t point, const std::string& record) {
  Record fields = parse_json(record);
  const auto number = [](const Datum& x) { return x.is_null() ? absent : x.number; };
  Row row;
  row.point = point;
  row.value = number(fields["value"]);
  row.gap = number(fields["gap"]);
  row.lower_bound = number(fields["lower_bound"]);
  row.upper_bound = number(fields["upper_bound"]);
  row.exact = number(fields["exact"]);
  row.iterations = number(fields["iterations"]);
  row.evaluations = number(fields["evaluations"]);
  row.seconds = number(fields["seconds"]);
  row.rank = number(fields["rank"]);
  row.cardinality = number(fields["cardinality"]);
  row.concave = fields["concave"].number != 0;
  row.status = fields["status"].text;
  row.unconverged = falls_short(status_named(row.status));
  row.error = fields["error"].text;
  row.proof = fields["proof"].text;
  row.accuracy = number(fields["accuracy"]);
  if (const std::vector<Datum>& interval = fields["interval"].items; interval.size() == 2) {
    row.interval_low = number(interval[0]);
    row.interval_high = number(interval[1]);
  }
  row.bias = number(fields["bias"]);
  row.confident_bound = number(fields["confident_bound"]);
  row.confidence = number(fields["confidence"]);
  row.measure = fields["measure"].text;
  row.optimizer = fields["optimizer"].text;
  row.seed = std::stoull(fields["seed"].text);
  for (const Datum& d : fields["dims"].items) row.dims += (row.dims.empty() ? "" : "x") + d.text;
  for (const Datum& warning : fields["warnings"].items) row.warnings.push_back(warning.text);
  for (const Datum& value : fields["history"].items) row.history.push_back(number(value));

  const Experiment& experiment = plan.experiment_of(point);
  const Coordinates at = plan.coordinates(point);
  Datum swept(Datum::Kind::map);
  for (std::size_t a = 0; a < at.size(); ++a) {
    swept.set(experiment.axes[a].key(), swept_value(experiment.axes[a].value(at[a])));
  }
  row.fields.set("experiment", experiment.name).set("point", std::move(swept));
  for (Datum& field : fields.items) row.fields.items.push_back(std::move(field));
  if (plan.saves_decompositions() && row.error.empty()) {
    row.fields.set("decomposition", plan.decomposition_file(point));
  }
  return row;
}

}  // namespace qroof::pipeline
