#pragma once

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <string>

#include "engine/core/roof/solve.hpp"

namespace qroof::cli {

/// One line on standard error that rewrites itself, if that is a terminal and the solve is slow.
class ProgressLine {
 public:
  ~ProgressLine() {
    if (shown_) std::fputs("\r\033[K", stderr);
  }

  void show(const Progress& now) {
    if (now.seconds < 0.3 || isatty(STDERR_FILENO) == 0) return;
    shown_ = true;
    std::string text = fmt::format("value {:.10f}  ", now.value);
    if (now.cardinality == 0) {
      text = "preparing the state";
    } else if (now.threshold_lower) {
      text = fmt::format("{}  visibility from {:.8f} to {:.8f}", now.prover, *now.threshold_lower,
                         now.threshold_upper.value_or(1));
    } else if (now.prover.empty()) {
      text += fmt::format("gap {}  cardinality {}  iteration {}",
                          now.gap ? fmt::format("{:.1e}", *now.gap) : "-", now.cardinality,
                          now.iterations);
    } else {
      text += fmt::format("prover {}  lower bound {}", now.prover,
                          now.lower_bound ? fmt::format("{:.10f}", *now.lower_bound) : "-");
    }
    std::fprintf(stderr, "\r%.1f s  %s\033[K", now.seconds, text.c_str());
  }

 private:
  bool shown_ = false;
};

}  // namespace qroof::cli
