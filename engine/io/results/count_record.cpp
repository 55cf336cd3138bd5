// The fields that counts add to a result, and what may be claimed from them.
#include <fmt/core.h>

#include <cmath>

#include "engine/io/results/record.hpp"

namespace qroof {
namespace {

std::string percent(double share) { return fmt::format("{:.12g} %", 100 * share); }

/// Shot noise leaves no more than these, and the solver's accuracy hides a value below 1e-7.
constexpr int digits_from_counts = 4;
std::string estimate_text(double x) {
  return fmt::format("{:.{}g}", std::abs(x) < 1e-7 ? 0.0 : x, digits_from_counts);
}

std::string estimate_lines(const Result& fit, const CountStatistics& s) {
  const std::string value =
      labelled_line("value", estimate_text(fit.value),
                    fmt::format("estimated: the {}roof of the maximum-likelihood state",
                                fit.concave ? "concave " : ""));
  if (!s.interval) return value + labelled_line("interval", "none", s.why_no_interval);
  return value +
         labelled_line(
             "interval",
             estimate_text(s.interval->front()) + " to " + estimate_text(s.interval->back()),
             fmt::format("estimated: {} of {} bootstrap resamples", percent(s.confidence),
                         s.resamples)) +
         labelled_line("bias", fmt::format("{:+.2g}", s.bias.value_or(0)),
                       "estimated: how far a fit's value lies above its state's roof");
}

std::string confident_bound_lines(const Result& fit, const CountStatistics& s) {
  std::string text =
      s.bound.value
          ? labelled_line("bound", bound_text(*s.bound.value, false, digits_from_counts),
                          fmt::format("at {} confidence: the true state's roof is at least this",
                                      percent(s.confidence)))
          : labelled_line("bound", "none", s.bound.why_none);
  if (!fit.certified || !fit.lower_bound) return text;
  return text + labelled_line("lower bound", bound_text(*fit.lower_bound, false),
                              "proved, but only for the fitted state");
}

std::string shots_line(const CountStatistics& s) {
  return labelled_line(
      "counts", fmt::format("{:.12g}", s.shots),
      s.deviance ? fmt::format("deviance of the fit {:.1f}, where about {:.0f} is expected",
                               *s.deviance, s.expected_deviance.value_or(0))
                 : "");
}

}  // namespace

std::vector<ResultField> count_fields(const Result& fit, CountStatistics& s) {
  return {{"interval", &s.interval, [&] { return estimate_lines(fit, s); }},
          {"bias", &s.bias},
          {"resamples", &s.resamples},
          {"confident_bound", &s.bound.value, [&] { return confident_bound_lines(fit, s); }},
          {"confidence", &s.confidence},
          {"confident_prover", &s.bound.prover},
          {"why_no_bound", &s.bound.why_none},
          {"why_no_interval", &s.why_no_interval},
          {"shots", &s.shots, [&] { return shots_line(s); }},
          {"deviance", &s.deviance},
          {"expected_deviance", &s.expected_deviance},
          {"fitted_state", &s.fitted_state, {}, Detail::arrays},
          {"confident_witness", &s.bound.witness, {}, Detail::arrays}};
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

}  // namespace qroof
