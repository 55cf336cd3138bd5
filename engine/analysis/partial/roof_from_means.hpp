// The least roof of any state that has some measured expectation values:
//
//   const qroof::PartialResult result = qroof::roof_from_means(data, measure, lbfgs);
#pragma once

#include <string>

#include "engine/analysis/partial/span_proof.hpp"
#include "engine/core/roof/monitor.hpp"

namespace qroof {

/// What the means say beyond the state of least roof.
struct PartialFit {
  Expectations data{};
  RealVector fitted_means{};       ///< of that state
  partial::SpanWitness witness{};  ///< estimated; it has no weights if none was searched for
  partial::SpanProof proof{};      ///< it names no prover if nothing was proved

  /// Either witness as a d × d matrix; empty if there is none.
  [[nodiscard]] Matrix witness_operator(bool proved) const;
};

struct PartialResult {
  /// `p` and `psi` are a mixture that fits. `gap` and `lower_bound` are about all states that fit.
  /// There is no `upper_bound`, since the mixture meets the means only up to rounding.
  Result least;
  PartialFit fit;
};

/// Throws as `solve` does, and an InputError if no state fits.
PartialResult roof_from_means(const Expectations& data, const MeasureSource& measure,
                              const OptimizerSource& optimizer, const SolveOptions& options = {});

/// Throws a SettingError for an option that needs a whole state.
void check_partial_options(const SolveOptions& options);

namespace partial {

/// The name of the proof that a measure which is never negative has a roof of at least 0.
inline constexpr const char* floor_proof = "nonnegative";

/// Rows that fit. Throws an InputError, which says how far off the data are, if there are none.
Matrix fitting_rows(const Expectations& data, std::uint64_t seed);

/// Searches from `start` with the seed, the accuracy and the restarts of `options`. If the means
/// come from so many `shots`, it works only as finely as their noise warrants.
LeastMixture least_of_restarts(const Operators& operators, const Ranges& ranges,
                               const MeasureSource& measure, const Matrix& start,
                               const SolveOptions& options, roof::Monitor& monitor,
                               double shots = 0);

/// With no bounds.
Result result_of(const LeastMixture& least, const MeasureSource& measure,
                 const OptimizerSource& optimizer, const SolveOptions& options);
/// Also sets the accuracy and the seconds, and warns of an open gap or a stop.
void set_status(Result& result, const LeastMixture& least, const roof::Monitor& monitor);

}  // namespace partial
}  // namespace qroof
