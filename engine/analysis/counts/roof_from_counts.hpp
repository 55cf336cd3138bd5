// From the counts of a tomography to a roof, its spread, and a bound that may be claimed:
//
//   const qroof::CountsResult result = qroof::roof_from_counts(
//       qroof::read_counts("counts.csv"), measure, lbfgs, {}, {.provers = registry.provers()});
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "engine/analysis/counts/confident_bound.hpp"
#include "engine/analysis/counts/counts.hpp"
#include "engine/analysis/counts/packed_counts.hpp"
#include "engine/core/roof/solve.hpp"
#include "engine/states/thermal.hpp"

namespace qroof {

struct CountsOptions {
  double confidence = 0.95;
  /// The number of resamples; 0 is none. By default it falls with the dimension.
  std::optional<Index> bootstrap{};
  std::vector<ProverSource> provers{};  ///< for the witness behind the confident bound
  /// The bound allows each setting's true probabilities to lie this far from the model's, in total
  /// variation. See `calibration_sensitivity`.
  double calibration_error = 0;
};

/// What the counts say beyond the roof of their fit.
struct CountStatistics {
  double confidence = 0;
  double shots = 0;
  Matrix fitted_state{};  ///< before any truncation
  /// Of the fit, with what it is on average if the model holds. Empty unless the counts are whole.
  std::optional<double> deviance{};
  std::optional<double> expected_deviance{};
  /// Whether the model, with its calibration error, explains the counts and agrees with the bound.
  /// If not, a warning says why, and the bound should not be quoted.
  bool fits_well = true;

  /// The central part of the resampled values, widened if need be to hold the value.
  std::optional<std::array<double, 2>> interval{};
  std::optional<double> bias{};  ///< their mean, less the value
  Index resamples = 0;
  std::string why_no_interval{};

  ConfidentBound bound{};
  double calibration_error = 0;          ///< that the bound allows for
  std::optional<double> misfit_error{};  ///< see `Goodness`
  PackedCounts data{};                   ///< empty unless the counts are whole
  /// If set, the settings may leave the state open, and `fitted_state` has the least roof among the
  /// most likely ones.
  bool partial = false;
};

struct CountsResult {
  Result fit;  ///< the roof of the maximum-likelihood state; its bounds hold for that state alone
  CountStatistics statistics;
};

/// The witness that holds for every state, as a sum of Pauli strings: that of the confident bound
/// if there are `statistics`, and else the proof's. Nothing if there is none, or for other systems
/// than up to eight qubits.
std::optional<std::vector<PauliTerm>> measurable_witness(const Result& result,
                                                         const CountStatistics* statistics);

/// Throws a SettingError, keyed by the field's name.
void check_options(const CountsOptions& options);

/// Throws as `solve` does, an InputError for counts that do not determine a state or that fit only
/// with their bits reversed, and Stopped if it is stopped during the fit. The time limit is for the
/// whole.
CountsResult roof_from_counts(const Counts& data, const MeasureSource& measure,
                              const OptimizerSource& optimizer, const SolveOptions& options = {},
                              const CountsOptions& counts_options = {});

}  // namespace qroof
