#include "engine/pipeline/report/row.hpp"

#include <charconv>
#include <cmath>

#include "engine/io/results/record.hpp"
#include "engine/pipeline/find/quantities.hpp"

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

double number(const Datum& x) { return x.is_null() ? absent : x.number; }

void read_finding(const Record& fields, Row& row) {
  row.find = fields["find"].text;
  row.finding = fields["finding"].text;
  for (const Datum& x : fields["found"].items) row.found.push_back(x.number);
  for (const Datum& x : fields["crossings"].items) row.crossings.push_back(x.number);
  for (const char* side : {"proved_negative_at", "proved_zero_at", "proved_positive_at"}) {
    if (fields[side].is_null()) continue;
    const double x = fields[side].number;
    const bool below = x < row.found.at(0) || (x == row.found[0] && std::isnan(row.proved_below));
    (below ? row.proved_below : row.proved_above) = x;
  }
}

}  // namespace

bool has_decomposition(const Record& record) {
  return record["error"].is_null() && record["formula"].is_null() && !record["value"].is_null();
}

Row read_row(const Plan& plan, std::size_t point, const std::string& record) {
  Record fields = parse_json(record);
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
  row.verdict = fields["verdict"].text;
  row.threshold = number(fields["threshold"]);
  row.threshold_lower = number(fields["threshold_lower"]);
  row.threshold_upper = number(fields["threshold_upper"]);
  // No visibility is higher.
  if (std::isnan(row.threshold_upper) && !std::isnan(row.threshold_lower)) row.threshold_upper = 1;
  row.is_formula = !fields["formula"].is_null();
  read_finding(fields, row);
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
    if (a == experiment.quantity_axis) continue;
    swept.set(experiment.axes[a].key(), swept_value(experiment.axes[a].value(at[a])));
  }
  if (experiment.search) {
    for (const std::string& name : experiment.search->names())
      swept.set(name, fields["found"][name]);
  }
  row.fields.set("experiment", experiment.name).set("point", std::move(swept));
  if (experiment.quantity_axis) row.fields.set("quantity", experiment.quantities[at.back()]);
  const bool is_saved = plan.saves_decompositions() && has_decomposition(fields);
  for (Datum& field : fields.items) {
    if (field.key != "found") row.fields.items.push_back(std::move(field));
  }
  if (is_saved) row.fields.set("decomposition", plan.decomposition_file(point));
  return row;
}

}  // namespace qroof::pipeline
