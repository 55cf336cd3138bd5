// What is kept of an experiment's rows for its tables and plots.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "engine/pipeline/report/row.hpp"

namespace qroof::pipeline {

inline constexpr std::size_t max_table_rows = 200;
inline constexpr std::size_t max_curves = 8;
inline constexpr std::size_t max_notes = 10;

struct History {
  std::string label;
  std::vector<double> values;
  double exact = absent;
};

/// The samples with which a search in one name began.
struct Scan {
  std::string label;
  std::string of;
  std::vector<double> x{};
  std::vector<double> y{};
  std::vector<double> found{};
};

struct Quantile {
  const char* name;
  double share;
};

/// The median, and the ends of the central 68 % and 95 %.
inline constexpr std::array<Quantile, 5> summary_quantiles{
    {{"q025", 0.025}, {"q16", 0.16}, {"median", 0.5}, {"q84", 0.84}, {"q975", 0.975}}};

/// The values along the summarized axes, at one position on the others. If a zero is searched for,
/// they are its places.
struct Group {
  Coordinates at;  ///< 0 on the summarized axes
  std::size_t count = 0;
  double mean = 0;
  double deviation = 0;  ///< the sample standard deviation; absent for a single value
  double min = absent;
  double max = absent;
  std::array<double, summary_quantiles.size()> quantiles{};
  bool unconverged = false;  ///< whether any of them is
};

struct ExperimentResults {
  const Experiment* experiment = nullptr;
  std::vector<Numbers> numbers{};  ///< for each of its points
  std::vector<Row> first_rows{};
  std::vector<History> histories{};  ///< of some points, evenly spread
  std::vector<Scan> scans{};         ///< likewise
  std::map<std::string, std::size_t> statuses{};
  std::string measure{};             ///< empty if there are several
  std::vector<std::string> notes{};  ///< the first warnings and failures
  std::size_t more_notes = 0;
  std::vector<std::string> warnings_seen{};
  std::vector<Group> groups{};

  /// Returns the notes that this row adds.
  std::vector<std::string> add(const Plan& plan, const Row& row);
  void summarize(const Plan& plan);

  /// The axes that are left after summarizing.
  [[nodiscard]] std::vector<std::size_t> kept_axes() const;
};

/// Whether `i` is one of at most `wanted` of 0 … count − 1, spread evenly from first to last.
bool is_evenly_chosen(std::size_t i, std::size_t count, std::size_t wanted);

}  // namespace qroof::pipeline
