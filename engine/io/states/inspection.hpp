// What qroof sees in a file, found without solving anything.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/analysis/inspect/cut_criteria.hpp"
#include "engine/io/files/formats.hpp"
#include "engine/io/states/state_reading.hpp"

namespace qroof::io {

struct StateSummary {
  std::string label{};    ///< its place in a stack
  std::string problem{};  ///< why the rest is missing
  Index dimension = 0;
  bool is_ket = false;
  Dims dims{};
  std::string dims_source{};  ///< given, file or assumed

  // Of the numbers as they were saved.
  double trace = 0;  ///< for a ket, its squared norm
  double hermiticity_defect = 0;
  double negative_eigenvalue = 0;  ///< the size of the lowest, if that is negative
  bool needs_repair = false;

  // Of the state as it would be evaluated, after any repair.
  double repair_distance = 0;
  std::vector<double> spectrum{};  ///< without zeros, so its size is the rank
  double purity = 0;
  std::vector<std::string> symmetries{};
  std::vector<inspect::CutCriteria> cuts{};
  std::vector<std::string> notes{};  ///< on what was left out for its size
};

struct Inspection {
  std::string file{};
  ReadingReport reading{};
  std::string problem{};  ///< why no state was taken
  std::vector<std::string> warnings{};
  std::vector<StateSummary> states{};
};

/// Throws an InputError that names the file if not even its variables can be listed.
Inspection inspect_file(const std::filesystem::path& file, ReadOptions options);

/// The same for states that are in memory, added to what is known of their source.
Inspection inspect_states(const StateFile& read, const ReadOptions& options, Inspection inspection);

/// One JSON object for each state, or one with the problem if there is none.
std::vector<std::string> inspection_json(const Inspection& inspection);

}  // namespace qroof::io
