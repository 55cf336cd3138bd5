#include "engine/cli/result_text.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "engine/io/files/encoding.hpp"

namespace qroof::cli {
namespace {

std::string labelled_line(const char* label, const std::string& entry,
                          const std::string& note = "") {
  return note.empty() ? fmt::format("{:<13}{}\n", label, entry)
                      : fmt::format("{:<13}{:<19} {}\n", label, entry, note);
}

std::string roof_lines(const Result& result) {
  const char* roof = result.concave ? "concave roof" : "roof";
  const std::string value = fmt::format("{:.12g}", result.value);
  std::string text = labelled_line(
      "value", value,
      (result.concave ? result.lower_bound : result.upper_bound)
          ? fmt::format("proved: the {} is at {} this", roof, result.concave ? "least" : "most")
          : "estimated: the measure comes from a search, and may be too high");
  text += result.gap ? labelled_line("gap", fmt::format("{:.1e}", *result.gap),
                                     fmt::format("estimated distance to the {}", roof))
                     : labelled_line("gap", "not searched for");
  if (const auto& bound = result.concave ? result.upper_bound : result.lower_bound) {
    text += labelled_line(
        result.concave ? "upper bound" : "lower bound",
        *bound == result.value ? value : bound_text(*bound, result.concave),
        fmt::format("proved: the {} is at {} this", roof, result.concave ? "most" : "least"));
    if (!result.proof.empty()) text += labelled_line("proof", result.proof);
  }
  return text;
}

std::string percent(double share) { return fmt::format("{:.12g} %", 100 * share); }

/// Shot noise leaves no more than these, and the solver's accuracy hides a value below 1e-7.
constexpr int digits_from_counts = 4;
std::string estimate_text(double x) {
  return fmt::format("{:.{}g}", std::abs(x) < 1e-7 ? 0.0 : x, digits_from_counts);
}

std::string counts_lines(const Result& result, const CountStatistics& statistics) {
  std::string text =
      labelled_line("value", estimate_text(result.value),
                    fmt::format("estimated: the {}roof of the maximum-likelihood state",
                                result.concave ? "concave " : ""));
  if (const auto& interval = statistics.interval) {
    text += labelled_line(
        "interval", estimate_text(interval->front()) + " to " + estimate_text(interval->back()),
        fmt::format("estimated: {} of {} bootstrap resamples", percent(statistics.confidence),
                    statistics.resamples));
    text += labelled_line("bias", fmt::format("{:+.2g}", statistics.bias.value_or(0)),
                          "estimated: how far a fit's value lies above its state's roof");
  } else {
    text += labelled_line("interval", "none", statistics.why_no_interval);
  }
  if (const auto& bound = statistics.bound.value) {
    text += labelled_line("bound", bound_text(*bound, false, digits_from_counts),
                          fmt::format("at {} confidence: the true state's roof is at least this",
                                      percent(statistics.confidence)));
  } else {
    text += labelled_line("bound", "none", statistics.bound.why_none);
  }
  if (result.certified && result.lower_bound) {
    text += labelled_line("lower bound", bound_text(*result.lower_bound, false),
                          "proved, but only for the fitted state");
  }
  return text +
         labelled_line(
             "counts", fmt::format("{:.12g}", statistics.shots),
             statistics.deviance
                 ? fmt::format("deviance of the fit {:.1f}, where about {:.0f} is expected",
                               *statistics.deviance, statistics.expected_deviance.value_or(0))
                 : "");
}

std::string claim_sentence(const Result& result, const CountStatistics& statistics) {
  const std::optional<double>& bound = statistics.bound.value;
  if (!bound) return "The value is an estimate: no bound on the true state's roof may be claimed.";
  if (*bound == 0) {
    return fmt::format(
        "These counts do not show, at {} confidence, that the convex roof of {} is above 0.",
        percent(statistics.confidence), result.measure);
  }
  return fmt::format(
      "With {} confidence the convex roof of {} is at least {}, if the shots are independent and "
      "the measurements are as stated{}.",
      percent(statistics.confidence), result.measure, bound_text(*bound, false, digits_from_counts),
      statistics.fits_well ? "" : ", which the poor fit puts in doubt");
}

}  // namespace

std::string bound_text(double bound, bool upper, int digits) {
  std::string nearest = fmt::format("{:.{}g}", bound, digits);
  const double shown = std::strtod(nearest.c_str(), nullptr);
  if (upper ? shown >= bound : shown <= bound) return nearest;
  const double last_digit = std::pow(10.0, std::floor(std::log10(std::abs(bound))) + 1 - digits);
  return fmt::format("{:.{}g}", upper ? shown + last_digit : shown - last_digit, digits);
}

std::string result_text(const Result& result, const std::vector<Fact>& facts,
                        const CountStatistics* statistics) {
  std::string text = statistics != nullptr ? counts_lines(result, *statistics) : roof_lines(result);
  const auto line = [&](const char* label, const std::string& entry, const std::string& note = "") {
    text += labelled_line(label, entry, note);
  };
  std::string measure = result.measure;
  for (const auto& [key, value] : result.parameters)
    measure += fmt::format(", {} = {}", key, excerpt(value));

  line("status", result.status);
  if (result.accuracy && statistics == nullptr) {
    line("accuracy", fmt::format("{:.1e}", *result.accuracy),
         result.status == "resolution_limit" ? "rounding allows no finer one" : "");
  }
  line("measure", measure);
  constexpr std::string_view note = "note: ";
  for (const Fact& fact : facts) {
    if (fact.name.starts_with(note)) line("note", excerpt(fact.name.substr(note.size()), 400));
  }
  line("state", fmt::format("dims {}, rank {}", format_dims(result.dims), result.rank));
  if (!result.symmetry.empty()) line("symmetry", result.symmetry);
  line("solve",
       fmt::format("{}, cardinality {}, seed {}, {} iterations, {:.3g} s", result.optimizer,
                   result.cardinality, result.seed, result.iterations, result.seconds));
  if (statistics != nullptr) text += "\n" + claim_sentence(result, *statistics) + "\n";
  return text;
}

ProgressLine::~ProgressLine() {
  if (shown_) std::fputs("\r\033[K", stderr);
}

void ProgressLine::show(const Progress& progress) {
  if (progress.seconds < 0.3 || isatty(STDERR_FILENO) == 0) return;
  shown_ = true;
  if (progress.cardinality == 0) {
    std::fprintf(stderr, "\r%.1f s  preparing the state\033[K", progress.seconds);
    return;
  }
  const std::string detail =
      progress.prover.empty()
          ? fmt::format("gap {}  cardinality {}  iteration {}",
                        progress.gap ? fmt::format("{:.1e}", *progress.gap) : "-",
                        progress.cardinality, progress.iterations)
          : fmt::format("prover {}  lower bound {}", progress.prover,
                        progress.lower_bound ? fmt::format("{:.10f}", *progress.lower_bound) : "-");
  std::fprintf(stderr, "\r%.1f s  value %.10f  %s\033[K", progress.seconds, progress.value,
               detail.c_str());
}

}  // namespace qroof::cli
