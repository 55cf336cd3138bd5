// Reads the counts of a tomography, however they were saved:
//
//   const qroof::Counts counts = qroof::read_counts("coincidences.csv");
#pragma once

#include <filesystem>
#include <string>

#include "engine/analysis/counts/counts.hpp"
#include "engine/core/host/registry.hpp"

namespace qroof {

struct CountFileOptions {
  std::string variable{};              ///< the sheet, or the array of counts, if there are several
  const Registry* registry = nullptr;  ///< for its readers; by default, a new one
};

/// Throws an InputError that names the file, the place and the cause.
Counts read_counts(const std::filesystem::path& file, const CountFileOptions& options = {});

}  // namespace qroof
