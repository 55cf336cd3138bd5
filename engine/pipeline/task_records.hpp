// All the work of one task: its search, its roofs and its formulas.
#pragma once

#include <filesystem>
#include <vector>

#include "engine/pipeline/find/quantities.hpp"
#include "engine/pipeline/plan/plan.hpp"

namespace qroof::pipeline {

/// A record for each point of the task that starts at `first`; one that failed has an `error`. They
/// mean nothing once the worker is stopped. Decompositions go to `output`, if the plan saves them.
std::vector<Record> task_records(const Plan& plan, std::size_t first, const Worker& worker,
                                 const std::filesystem::path& output);

}  // namespace qroof::pipeline
