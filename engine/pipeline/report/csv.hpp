// results.csv and summary.csv, with numbers at full precision.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "engine/pipeline/report/experiment_results.hpp"

namespace qroof::pipeline {

/// Gives each swept key and searched name of the whole pipeline one column.
class CsvLayout {
 public:
  explicit CsvLayout(const Plan& plan);

  /// Adds a last column for each plain field of the row that has none, and returns how many.
  std::size_t add_columns(const Row& row);
  [[nodiscard]] std::string result_header() const;
  [[nodiscard]] std::string result_line(const Row& row) const;
  /// The whole file; empty if nothing is summarized.
  [[nodiscard]] std::string summary(const std::vector<ExperimentResults>& results) const;

 private:
  [[nodiscard]] std::string key_headings() const;
  [[nodiscard]] std::string key_cells(const Experiment& experiment, const Coordinates& at,
                                      const std::vector<std::size_t>& left_out,
                                      const std::vector<double>& found = {}) const;

  const Plan& plan_;
  std::vector<std::string> keys_;
  std::vector<std::string> columns_;  ///< of the results
  /// The fields that have a column, or are to get none.
  std::set<std::string> settled_{"experiment", "quantity", "interval", "history", "points"};
};

}  // namespace qroof::pipeline
