// A result and its progress, for a person at a terminal.
#pragma once

#include <string>
#include <vector>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/core/roof/solve.hpp"

namespace qroof::cli {

/// Several lines, with what is proved and what is estimated named as such.
/// `facts` are the measure's. Each whose name starts with "note: " gives a line. With
/// `statistics`, the state is a fit to counts, and a last sentence says what may be claimed.
std::string result_text(const Result& result, const std::vector<Fact>& facts,
                        const CountStatistics* statistics = nullptr);

/// Rounded so that it is still a bound.
std::string bound_text(double bound, bool upper, int digits = 12);

/// One line on standard error that rewrites itself, if that is a terminal and the solve is slow.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  void show(const Progress& progress);

 private:
  bool shown_ = false;
};

}  // namespace qroof::cli
