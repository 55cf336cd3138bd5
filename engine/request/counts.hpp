// The part of a request that is only for counts.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/request/inputs.hpp"

namespace qroof::request {

/// One for each state that was measured.
std::vector<Counts> counts_in(const std::filesystem::path& file, const Choices& choices);
std::vector<Counts> counts_in(const CountsInMemory& held, const Choices& choices);

/// Covers all in the counts that can change a result.
std::string counts_fingerprint(const Counts& counts);

/// Applies the options of the section `state`. The subsystems are in their final order by then.
void prepare_counts(Recipe& recipe, const Choices& choices);

/// As `add_step` does for a matrix.
void add_count_step(Recipe& recipe, const Value& step);

}  // namespace qroof::request
