#include "engine/pipeline/report/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/io/results/result_file.hpp"
#include "engine/pipeline/report/text.hpp"

namespace qroof::pipeline {
namespace {

std::string csv_numbers(std::initializer_list<double> numbers) {
  std::string cells;
  for (const double x : numbers) cells += std::isnan(x) ? "," : fmt::format(",{}", x);
  return cells;
}

}  // namespace

CsvLayout::CsvLayout(const Plan& plan) : plan_(plan) {
  for (const Experiment& experiment : plan.experiments()) {
    has_counts_ = has_counts_ || experiment.fits_counts;
    for (const Axis& axis : experiment.axes) {
      if (std::count(keys_.begin(), keys_.end(), axis.key()) == 0) keys_.push_back(axis.key());
    }
  }
}

std::string CsvLayout::key_headings() const {
  std::string headings = "experiment";
  for (const std::string& key : keys_) {
    const bool taken = key == "measure" || key == "optimizer" || key == "seed";
    headings += "," + csv_text(taken ? "point." + key : key);
  }
  return headings;
}

std::string CsvLayout::key_cells(const Experiment& experiment, const Coordinates& at,
                                 const std::vector<std::size_t>& left_out) const {
  std::string cells = csv_text(experiment.name);
  for (const std::string& key : keys_) {
    cells += ',';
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
  return key_headings() +
         ",value,gap,lower_bound,upper_bound,exact,status,measure,optimizer,dims,rank,cardinality,"
         "seed,iterations,evaluations,seconds,warnings,error,decomposition,format_version,proof,"
         "accuracy" +
         (has_counts_ ? ",interval_low,interval_high,bias,confident_bound,confidence\n" : "\n");
}

std::string CsvLayout::result_line(const Row& row) const {
  const bool saved = plan_.saves_decompositions() && row.error.empty();
  return fmt::format("{}{},{},{},{},{}{},{}{},{},{},{},{},{}{}{}\n",
                     key_cells(plan_.experiment_of(row.point), plan_.coordinates(row.point), {}),
                     csv_numbers({row.value, row.gap, row.lower_bound, row.upper_bound, row.exact}),
                     row.status, csv_text(row.measure), csv_text(row.optimizer), row.dims,
                     csv_numbers({row.rank, row.cardinality}), row.seed,
                     csv_numbers({row.iterations, row.evaluations, row.seconds}),
                     csv_text(fmt::format("{}", fmt::join(row.warnings, " | "))),
                     csv_text(row.error), saved ? plan_.decomposition_file(row.point) : "",
                     result_format_version, csv_text(row.proof), csv_numbers({row.accuracy}),
                     has_counts_ ? csv_numbers({row.interval_low, row.interval_high, row.bias,
                                                row.confident_bound, row.confidence})
                                 : "");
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
