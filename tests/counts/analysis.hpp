// The whole analysis of counts, with the built-in plugins.
#pragma once

#include <string>
#include <vector>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "tests/support/numerics.hpp"

namespace qroof::test {

inline CountsResult analysed(const Counts& data, const std::string& measure,
                             CountsOptions from_counts = {.bootstrap = 0},
                             const SolveOptions& options = {}) {
  static const std::vector<ProverSource> provers = Registry().provers();
  from_counts.provers = provers;
  return roof_from_counts(data, builtin_measure(measure, data.dims), builtin_optimizer(), options,
                          from_counts);
}

}  // namespace qroof::test
