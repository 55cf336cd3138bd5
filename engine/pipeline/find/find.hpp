// Runs the search of a task, and says what it found.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/pipeline/find/quantities.hpp"

namespace qroof::pipeline {

struct Finding {
  std::optional<Shares> at{};  ///< none if the range holds no crossing
  Record fields{};             ///< for each of the task's rows
  Record scan{};               ///< the first samples, if one name is searched
  std::vector<std::string> warnings{};
  double seconds = 0;

  /// Only the searched quantity's row gets the scan, the warnings and the seconds.
  void add_to(Record& record, bool is_searched) const;
};

Finding run_search(const Task& task, const Search& search, const Worker& worker);

}  // namespace qroof::pipeline
