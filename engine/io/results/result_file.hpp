// Results as JSON lines and as NumPy archives.
#pragma once

#include <filesystem>
#include <string>

#include "engine/core/roof/solve.hpp"

namespace qroof {

/// The `format_version` of JSON lines, and of an archive that holds ρ as a matrix.
inline constexpr int result_format_version = 1;
/// That of an archive that holds ρ and its witnesses by their factors.
inline constexpr int factored_format_version = 2;
/// That of an archive, in either form, whose members each stand for an orbit of a group.
inline constexpr int orbits_format_version = 3;
/// The `evidence_version` of an archive of any of these formats: it keeps the input, what was done
/// to that and the warnings, and its bounds allow for rounding. Release 0.2 wrote none.
inline constexpr int evidence_version = 1;

struct Analyses;
struct CountStatistics;

struct SaveOptions {
  bool factors = false;  ///< write no d × d matrix; always so past dimension 8192
  const CountStatistics* statistics = nullptr;  ///< if the state is a fit to counts
  const Analyses* analyses = nullptr;
};

/// One JSON object on one line, without a line end.
std::string result_json(const Result& result);
/// With the fields that counts add, unless `statistics` is null.
std::string result_json(const Result& result, const CountStatistics* statistics);

/// Writes the decomposition and its evidence as a NumPy archive, whole or not at all.
void save_result(const std::filesystem::path& file, const Result& result);
void save_result(const std::filesystem::path& file, const Result& result,
                 const SaveOptions& options);

}  // namespace qroof
