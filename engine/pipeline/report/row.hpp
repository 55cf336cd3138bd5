// A point's result. A record is what the journal keeps, as JSON; a row adds the experiment's name
// and the swept keys, which can change without a new solve.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "engine/io/results/datum.hpp"
#include "engine/pipeline/plan/plan.hpp"

namespace qroof::pipeline {

/// Stands for a number that is not there.
inline constexpr double absent = std::numeric_limits<double>::quiet_NaN();

/// What the plots and summaries need of a point.
struct Numbers {
  double value = absent;
  double gap = absent;
  double lower_bound = absent;
  double upper_bound = absent;
  double exact = absent;
  double rank = absent;
  double iterations = absent;
  double evaluations = absent;
  double seconds = absent;
  double interval_low = absent;  ///< this and the next three are from counts
  double interval_high = absent;
  double confident_bound = absent;
  double confidence = absent;
  bool concave = false;
  bool unconverged = false;  ///< it stopped short of what was asked
};

struct Row : Numbers {
  std::size_t point = 0;
  Record fields;
  std::string status;
  std::string error;  ///< why it failed, or why its decomposition was not saved
  std::string proof;
  std::string measure;
  std::string optimizer;
  std::string dims;
  std::uint64_t seed = 0;

  double cardinality = absent;
  double accuracy = absent;
  double bias = absent;
  std::vector<std::string> warnings;
  std::vector<double> history;

  /// Without the parts that can be long, which a table does not need.
  [[nodiscard]] Row brief() const {
    Row row = *this;
    row.fields = {};
    std::vector<double>().swap(row.history);
    return row;
  }
};

std::string failure_record(const Job& job, const std::string& error);

Row read_row(const Plan& plan, std::size_t point, const std::string& record);

}  // namespace qroof::pipeline
