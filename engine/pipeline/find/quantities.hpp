// The quantities of a task, at one place of its search if it has one.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "engine/pipeline/plan/task.hpp"

namespace qroof::pipeline {

/// What a thread lends to the solves of its task.
struct Worker {
  Index threads = 1;
  std::function<bool()> stopped;

  /// With these threads, and ending when the run is stopped.
  [[nodiscard]] Job job(const Task& task, const Node& keys) const;
};

/// As `evaluate`, but an interrupted solve throws `Stopped`: its result would depend on the moment.
Answer whole_answer(const Job& job);

/// The fields of a result, all null but the status.
Record empty_record(const std::string& status, std::uint64_t seed);

/// A plain descent that has met one of its tolerances did what was asked of it.
bool falls_short(std::optional<Status> status);

/// From the `records` of the quantities that it names. Its bounds are proved if theirs are. Throws
/// an InputError if it has no real value.
Record formula_record(const Task& task, std::size_t quantity, const Shares& at,
                      const std::vector<Record>& records);

}  // namespace qroof::pipeline
