#include "engine/pipeline/report/row.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "engine/io/results/result_file.hpp"

namespace qroof::pipeline {
namespace {

std::string json_string(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string json_value(const Node& node) {
  if (node.kind == Node::Kind::null) return "null";
  if (node.kind == Node::Kind::scalar) {
    if (const std::optional<double> number = node.number()) {
      // A seed has more digits than a double.
      const bool digits = node.text.find_first_not_of("0123456789") == std::string::npos;
      return digits && node.text[0] != '0' ? node.text : fmt::format("{}", *number);
    }
    const bool boolean = !node.quoted && (node.text == "true" || node.text == "false");
    return boolean ? node.text : json_string(node.text);
  }
  const bool map = node.kind == Node::Kind::map;
  std::vector<std::string> items;
  items.reserve(node.items.size());
  for (const Node& item : node.items) {
    items.push_back((map ? json_string(item.key) + ":" : "") + json_value(item));
  }
  return fmt::format("{}{}{}", map ? '{' : '[', fmt::join(items, ","), map ? '}' : ']');
}

/// A plain descent that has met one of its tolerances did what was asked of it.
bool falls_short(const std::string& status) {
  return status != "converged" && status != "pure" && status != "no_descent" &&
         !status.ends_with("_tolerance");
}

std::string row_json(const Plan& plan, std::size_t point, const std::string& record, bool failed) {
  const Experiment& experiment = plan.experiment_of(point);
  const Coordinates at = plan.coordinates(point);
  Node swept{.kind = Node::Kind::map};
  for (std::size_t a = 0; a < at.size(); ++a) {
    swept.set(experiment.axes[a].key(), experiment.axes[a].value(at[a]));
  }
  const std::string decomposition =
      plan.saves_decompositions() && !failed
          ? R"(,"decomposition":)" + json_string(plan.decomposition_file(point))
          : "";
  return fmt::format(R"({{"experiment":{},"point":{},{}{}}})", json_string(experiment.name),
                     json_value(swept), std::string_view(record).substr(1, record.size() - 2),
                     decomposition);
}

}  // namespace

std::string result_record(const PointResult& result, std::optional<double> exact,
                          const std::string& error) {
  std::string record = result_json(result.roof, result.statistics());
  record.pop_back();
  if (!error.empty()) record += R"(,"error":)" + json_string(error);
  return fmt::format(R"({},"exact":{}}})", record, exact ? nlohmann::json(*exact).dump() : "null");
}

std::string failure_record(const Job& job, const std::string& error) {
  return fmt::format(
      R"({{"value":null,"gap":null,"lower_bound":null,"upper_bound":null,)"
      R"("status":"failed","proof":null,"symmetry":null,"accuracy":null,"error":{},"measure":{},)"
      R"("optimizer":{},"dims":[{}],"rank":null,"cardinality":null,"seed":{},"iterations":null,)"
      R"("evaluations":null,"seconds":null,"warnings":[],"format_version":{},"exact":null}})",
      json_string(error), json_string(job.measure.name), json_string(job.optimizer.name),
      format_dims(job.state.dims), job.options.seed, result_format_version);
}

Row read_row(const Plan& plan, std::size_t point, const std::string& record) {
  nlohmann::json fields = nlohmann::json::parse(record);
  const auto number = [](const nlohmann::json& x) {
    return x.is_number() ? x.get<double>() : absent;
  };
  const auto text = [](const nlohmann::json& x) {
    return x.is_string() ? x.get<std::string>() : "";
  };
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
  row.concave = fields["concave"].is_boolean() && fields["concave"].get<bool>();
  row.status = text(fields["status"]);
  row.unconverged = falls_short(row.status);
  row.error = text(fields["error"]);
  row.proof = text(fields["proof"]);
  row.accuracy = number(fields["accuracy"]);
  if (const nlohmann::json& interval = fields["interval"]; interval.size() == 2) {
    row.interval_low = number(interval[0]);
    row.interval_high = number(interval[1]);
  }
  row.bias = number(fields["bias"]);
  row.confident_bound = number(fields["confident_bound"]);
  row.confidence = number(fields["confidence"]);
  row.measure = text(fields["measure"]);
  row.optimizer = text(fields["optimizer"]);
  row.seed = fields["seed"].get<std::uint64_t>();
  for (const auto& d : fields["dims"]) {
    row.dims += fmt::format("{}{}", row.dims.empty() ? "" : "x", number(d));
  }
  for (const auto& warning : fields["warnings"]) row.warnings.push_back(text(warning));
  for (const auto& value : fields["history"]) row.history.push_back(number(value));
  row.json = row_json(plan, point, record, !row.error.empty());
  return row;
}

}  // namespace qroof::pipeline
