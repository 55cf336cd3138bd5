// The fields that counts add to a result, and what may be claimed from them.
#include <fmt/core.h>

#include <cmath>

#include "engine/core/base/errors.hpp"
#include "engine/io/results/record.hpp"

namespace qroof {
namespace {

std::string percent(double share) { return fmt::format("{:.12g} %", 100 * share); }

/// Shot noise leaves no more than these, and the solver's accuracy hides a value below 1e-7.
constexpr int digits_from_counts = 4;
constexpr int digits_of_errors = 2;
std::string estimate_text(double x) {
  return fmt::format("{:.{}g}", std::abs(x) < 1e-7 ? 0.0 : x, digits_from_counts);
}

std::string estimate_lines(const Result& fit, const CountStatistics& s) {
  const std::string value =
      labelled_line("value", estimate_text(fit.value),
                    s.partial ? "estimated: the least roof among the states that fit best"
                              : fmt::format("estimated: the {}roof of the maximum-likelihood state",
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
  if (const std::optional<double>& error = s.bound.tolerated_error) {
    text += labelled_line("tolerates", bound_text(*error, false, digits_of_errors),
                          "the calibration error that would take the bound to zero");
  }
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

/// A calibration and a background raise the bound, so the claim names them.
std::string assumption_text(const CountStatistics& s) {
  const bool readout = s.data.readout.size() > 0;
  const bool accidentals = s.data.background.size() > 0;
  std::string text =
      fmt::format("the measurements{} are as stated",
                  readout && accidentals ? ", their readout errors and the accidentals"
                  : readout              ? " and their readout errors"
                  : accidentals          ? " and the accidentals"
                                         : "");
  if (s.calibration_error == 0) return text;
  return fmt::format("{}, each setting to within {} in total variation", text,
                     bound_text(s.calibration_error, false, digits_from_counts));
}

std::string poor_fit_sentence(const CountStatistics& s) {
  if (!s.misfit_error || *s.misfit_error < s.calibration_error) {
    return "The bound contradicts the fit, so no claim should be made.";
  }
  return fmt::format(
      "The counts fit poorly, so no claim should be made. The misfit suggests a calibration error "
      "of {} or more: find its cause, or allow for it with {}.",
      bound_text(*s.misfit_error, true, digits_of_errors), option_name("calibration_error"));
}

}  // namespace

std::vector<ResultField> count_fields(const Result& fit, CountStatistics& s) {
  constexpr Detail evidence = Detail::evidence;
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
          {"calibration_error", &s.calibration_error},
          {"tolerated_error", &s.bound.tolerated_error},
          {"fits_well", &s.fits_well},
          {"misfit_error", &s.misfit_error},
          {"partial", &s.partial, {}, Detail::arrays},
          {"fitted_state", &s.fitted_state, {}, Detail::arrays},
          {"confident_witness", &s.bound.witness, {}, Detail::arrays},
          {"counts", &s.data.counts, {}, evidence},
          {"count_accidentals", &s.data.background, {}, evidence},
          {"count_settings", &s.data.settings, {}, evidence},
          {"count_one_rate", &s.data.one_rate, {}, evidence},
          {"count_kets", &s.data.kets, {}, evidence},
          {"count_ket_outcomes", &s.data.ket_outcomes, {}, evidence},
          {"count_readout", &s.data.readout, {}, evidence},
          {"count_letters", &s.data.letters, {}, evidence},
          {"count_partial", &s.data.partial, {}, evidence},
          {"choosing_seed", &s.bound.seed, {}, evidence},
          {"choosing_counts", &s.bound.choosing_counts, {}, evidence},
          {"bet_witness_scores", &s.bound.bet.witness_scores, {}, evidence},
          {"bet_identity_scores", &s.bound.bet.identity_scores, {}, evidence},
          {"bet_stake", &s.bound.bet.stake, {}, evidence},
          {"confident_tangent_state", &s.bound.tangent_state, {}, evidence},
          {"confident_target", &s.bound.target, {}, evidence},
          {"confident_intercept", &s.bound.line[0], {}, evidence},
          {"confident_slope", &s.bound.line[1], {}, evidence},
          {"confident_overlap_certificate", &s.bound.overlap_certificate, {}, evidence},
          {"confident_strings", &s.bound.strings, {}, evidence},
          {"confident_string_coefficients", &s.bound.string_coefficients, {}, evidence},
          {"confident_proof_eigenvalues", &s.bound.proof.eigenvalues, {}, evidence},
          {"confident_proof_basis", &s.bound.proof.basis, {}, evidence},
          {"confident_proof_coefficients", &s.bound.proof.witness, {}, evidence},
          {"confident_certificate", &s.bound.proof.certificate, {}, evidence}};
}

std::string claim_sentence(const Result& result, const CountStatistics& statistics) {
  const std::optional<double>& bound = statistics.bound.value;
  if (!statistics.fits_well) return poor_fit_sentence(statistics);
  if (!bound) return "The value is an estimate: no bound on the true state's roof may be claimed.";
  if (*bound == 0) {
    return fmt::format(
        "These counts do not show, at {} confidence, that the convex roof of {} is above 0.",
        percent(statistics.confidence), result.measure);
  }
  return fmt::format(
      "With {} confidence the convex roof of {} is at least {}, if the shots are independent and "
      "{}.",
      percent(statistics.confidence), result.measure, bound_text(*bound, false, digits_from_counts),
      assumption_text(statistics));
}

}  // namespace qroof
