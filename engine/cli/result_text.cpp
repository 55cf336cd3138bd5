#include "engine/cli/result_text.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>

namespace qroof::cli {

std::string result_text(const Result& result) {
  std::string text;
  const auto line = [&](const char* label, const std::string& entry, const std::string& note = "") {
    text += note.empty() ? fmt::format("{:<13}{}\n", label, entry)
                         : fmt::format("{:<13}{:<20}{}\n", label, entry, note);
  };
  const char* roof = result.concave ? "concave roof" : "roof";
  std::string measure = result.measure;
  for (const auto& [key, value] : result.parameters)
    measure += fmt::format(", {} = {}", key, value);

  line("value", fmt::format("{:.12g}", result.value),
       fmt::format("proved: the {} is at {} this", roof, result.concave ? "least" : "most"));
  if (result.gap) {
    line("gap", fmt::format("{:.1e}", *result.gap),
         fmt::format("estimated distance to the {}", roof));
  } else {
    line("gap", "not searched for");
  }
  if (const auto& bound = result.concave ? result.upper_bound : result.lower_bound) {
    line(result.concave ? "upper bound" : "lower bound", fmt::format("{:.12g}", *bound),
         fmt::format("proved: the {} is at {} this", roof, result.concave ? "most" : "least"));
  }
  line("status", result.status);
  line("measure", measure);
  line("state", fmt::format("dims {}, rank {}", format_dims(result.dims), result.rank));
  line("solve",
       fmt::format("{}, cardinality {}, seed {}, {} iterations, {:.3g} s", result.optimizer,
                   result.cardinality, result.seed, result.iterations, result.seconds));
  return text;
}

ProgressLine::~ProgressLine() {
  if (shown_) std::fputs("\r\033[K", stderr);
}

void ProgressLine::show(const Progress& progress) {
  if (progress.seconds < 0.3 || isatty(STDERR_FILENO) == 0) return;
  shown_ = true;
  fmt::print(stderr, "\r{:.1f} s  value {:.10f}  gap {}  cardinality {}  iteration {}\033[K",
             progress.seconds, progress.value,
             progress.gap ? fmt::format("{:.1e}", *progress.gap) : "-", progress.cardinality,
             progress.iterations);
}

}  // namespace qroof::cli
