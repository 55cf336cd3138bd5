#include <nlohmann/json.hpp>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/io/results/result_file.hpp"

namespace qroof {
namespace {

using ResultJson = nlohmann::ordered_json;

ResultJson number_or_null(const std::optional<double>& x) {
  return x ? ResultJson(*x) : ResultJson();
}

std::string one_line(const ResultJson& json) {
  return json.dump(-1, ' ', false, ResultJson::error_handler_t::replace);
}

ResultJson text_or_null(const std::string& text) {
  return text.empty() ? ResultJson() : ResultJson(text);
}

ResultJson statistics_json(const CountStatistics& statistics) {
  return {{"interval", statistics.interval ? ResultJson(*statistics.interval) : ResultJson()},
          {"bias", number_or_null(statistics.bias)},
          {"resamples", statistics.resamples},
          {"confident_bound", number_or_null(statistics.bound.value)},
          {"confidence", statistics.confidence},
          {"confident_prover", text_or_null(statistics.bound.prover)},
          {"why_no_bound", text_or_null(statistics.bound.why_none)},
          {"why_no_interval", text_or_null(statistics.why_no_interval)},
          {"shots", statistics.shots},
          {"deviance", number_or_null(statistics.deviance)},
          {"expected_deviance", number_or_null(statistics.expected_deviance)}};
}

}  // namespace

std::string result_json(const Result& result) { return result_json(result, nullptr); }

std::string result_json(const Result& result, const CountStatistics* statistics) {
  ResultJson json{{"value", result.value},
                  {"gap", number_or_null(result.gap)},
                  {"lower_bound", number_or_null(result.lower_bound)},
                  {"upper_bound", number_or_null(result.upper_bound)},
                  {"status", result.status},
                  {"proof", text_or_null(result.proof)},
                  {"symmetry", text_or_null(result.symmetry)},
                  {"accuracy", number_or_null(result.accuracy)},
                  {"measure", result.measure},
                  {"parameters", result.parameters},
                  {"concave", result.concave},
                  {"optimizer", result.optimizer},
                  {"dims", result.dims},
                  {"rank", result.rank},
                  {"cardinality", result.cardinality},
                  {"seed", result.seed},
                  {"dropped_weight", result.spectrum.dropped_weight},
                  {"repair_distance", result.spectrum.repair_distance},
                  {"iterations", result.iterations},
                  {"evaluations", result.evaluations},
                  {"seconds", result.seconds},
                  {"warnings", result.warnings},
                  {"format_version", result_format_version}};
  if (statistics != nullptr) json.update(statistics_json(*statistics));
  if (!result.history.empty()) json["history"] = result.history;
  return one_line(json);
}

}  // namespace qroof
