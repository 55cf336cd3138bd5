#include "engine/pipeline/report/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/io/results/record.hpp"
#include "engine/io/results/result_file.hpp"
#include "engine/pipeline/report/text.hpp"

namespace qroof::pipeline {
namespace {

std::string csv_numbers(std::initializer_list<double> numbers) {
  std::string cells;
  for (const double x : numbers) cells += std::isnan(x) ? "," : fmt::format(",{}", x);
  return cells;
}

std::string csv_cell(const Datum& field) {
  if (field.is_null()) return "";
  if (field.kind == Datum::Kind::real) return fmt::format("{}", field.number);
  if (field.kind == Datum::Kind::integer) return field.text;
  if (field.kind == Datum::Kind::text) return csv_text(field.text);
  if (field.kind != Datum::Kind::list) return csv_text(to_json(field));
  std::vector<std::string> items;
  for (const Datum& item : field.items)
    items.push_back(item.text.empty() ? to_json(item) : item.text);
  return csv_text(fmt::format("{}", fmt::join(items, field.key == "dims" ? "x" : " | ")));
}

/// The released columns keep their places, and any other field follows them.
std::vector<std::string> result_columns(bool with_counts) {
  std::vector<std::string> columns{
      "value",          "gap",         "lower_bound", "upper_bound", "exact",       "status",
      "measure",        "optimizer",   "dims",        "rank",        "cardinality", "seed",
      "iterations",     "evaluations", "seconds",     "warnings",    "error",       "decomposition",
      "format_version", "proof",       "accuracy"};
  if (with_counts) {
    columns.insert(columns.end(),
                   {"interval_low", "interval_high", "bias", "confident_bound", "confidence"});
  }
  const CountStatistics statistics;
  const Record all = record_of(Result(), with_counts ? &statistics : nullptr, Detail::summary);
  for (const Datum& field : all.items) {
    if (field.key == "interval" || std::count(columns.begin(), columns.end(), field.key) > 0)
      continue;
    columns.push_back(field.key);
  }
  if (with_counts) columns.emplace_back("label");
  return columns;
}

}  // namespace

CsvLayout::CsvLayout(const Plan& plan) : plan_(plan) {
  bool has_counts = false;
  for (const Experiment& experiment : plan.experiments()) {
    has_counts = has_counts || experiment.fits_counts;
    const auto add_key = [&](const std::string& key) {
      if (std::count(keys_.begin(), keys_.end(), key) == 0) keys_.push_back(key);
    };
    for (const Axis& axis : experiment.axes) add_key(axis.key());
    if (experiment.search) std::ranges::for_each(experiment.search->names(), add_key);
  }
  columns_ = result_columns(has_counts);
  settled_.insert(columns_.begin(), columns_.end());
}

std::size_t CsvLayout::add_columns(const Row& row) {
  const std::size_t before = columns_.size();
  for (const Datum& field : row.fields.items) {
    if (field.kind != Datum::Kind::map && settled_.insert(field.key).second)
      columns_.push_back(field.key);
  }
  return columns_.size() - before;
}

std::string CsvLayout::key_headings() const {
  std::string headings = "experiment";
  for (const std::string& key : keys_) {
    const bool taken = std::count(columns_.begin(), columns_.end(), key) > 0;
    headings += "," + csv_text(taken ? "point." + key : key);
  }
  return headings;
}

std::string CsvLayout::key_cells(const Experiment& experiment, const Coordinates& at,
                                 const std::vector<std::size_t>& left_out,
                                 const std::vector<double>& found) const {
  std::string cells = csv_text(experiment.name);
  for (const std::string& key : keys_) {
    cells += ',';
    for (std::size_t r = 0; experiment.search && r < found.size(); ++r) {
      if (experiment.search->ranges[r].name == key) cells += fmt::format("{}", found[r]);
    }
    for (std::size_t a = 0; a < at.size(); ++a) {
      const Axis& axis = experiment.axes[a];
      if (axis.key() != key || std::count(left_out.begin(), left_out.end(), a) > 0) continue;
      const Node value = axis.value(at[a]);
      cells += value.number() ? value.text : csv_text(axis.label(at[a]));
    }
  }
  return cells;
}

std::string CsvLayout::result_header() const {
  return fmt::format("{},{}\n", key_headings(), fmt::join(columns_, ","));
}

std::string CsvLayout::result_line(const Row& row) const {
  std::string line =
      key_cells(plan_.experiment_of(row.point), plan_.coordinates(row.point), {}, row.found);
  for (const std::string& column : columns_) {
    line += column == "interval_low"    ? csv_numbers({row.interval_low})
            : column == "interval_high" ? csv_numbers({row.interval_high})
                                        : "," + csv_cell(row.fields[column]);
  }
  return line + "\n";
}

std::string CsvLayout::summary(const std::vector<ExperimentResults>& results) const {
  std::string lines;
  for (const ExperimentResults& found : results) {
    for (const Group& group : found.groups) {
      lines += fmt::format("{}{},{},{},{}\n",
                           key_cells(*found.experiment, group.at, found.experiment->summarized),
                           csv_numbers({group.mean, group.deviation, group.min, group.max}),
                           group.count, result_format_version, fmt::join(group.quantiles, ","));
    }
  }
  if (lines.empty()) return "";
  std::string header = key_headings() + ",mean,std,min,max,count,format_version";
  for (const Quantile& quantile : summary_quantiles) header += fmt::format(",{}", quantile.name);
  return header + "\n" + lines;
}

}  // namespace qroof::pipeline
