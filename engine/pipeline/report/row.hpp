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
  double threshold = absent;
  double threshold_lower = absent;
  double threshold_upper = absent;
  std::vector<double> found;      ///< for each name that is searched, if the search found it
  std::vector<double> crossings;  ///< all that a search for a zero saw
  double proved_below = absent;   ///< the places beside a zero at which the sign is proved
  double proved_above = absent;
  bool is_formula = false;
  bool concave = false;
  bool unconverged = false;  ///< it stopped short of what was asked
};

struct Row : Numbers {
  std::size_t point = 0;
  Record fields;
  std::string status;
  std::string error;  ///< why it failed, or why its decomposition was not saved
  std::string proof;
  std::string verdict;
  std::string find;     ///< how the search ended, in a word
  std::string finding;  ///< and in a sentence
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

/// Not so a formula, or a search that found nothing.
bool has_decomposition(const Record& record);

Row read_row(const Plan& plan, std::size_t point, const std::string& record);

}  // namespace qroof::pipeline
