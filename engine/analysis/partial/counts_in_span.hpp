// Counts of settings that do not determine the state. The bound is won by the same bet as for a
// whole tomography, on a witness that is a sum of the measured outcomes' operators.
#pragma once

#include "engine/analysis/counts/confident_bound.hpp"
#include "engine/analysis/partial/roof_from_means.hpp"

namespace qroof::partial {

/// The operators of the outcomes, as the detectors record them. It refers to its design.
class OutcomeOperators final : public Operators {
 public:
  explicit OutcomeOperators(const counts::Design& design) : design_(design) {}

  [[nodiscard]] Index dimension() const override { return design_.dimension(); }
  [[nodiscard]] RealVector scales() const override { return design_.weights().cwiseMin(1.0) / 2; }
  [[nodiscard]] RealVector means(const Matrix& rows) const override;
  [[nodiscard]] Matrix apply(const RealVector& weights, const Matrix& rows) const override;
  /// The matrix of `sum` is itself the witness, and the bet pays for its distance from the exact
  /// sum.
  [[nodiscard]] double error_of_sum(const RealVector& /*weights*/) const override { return 0; }

 private:
  const counts::Design& design_;
};

/// Rows whose means are as near the ranges as those of any state.
Matrix rows_near(const Operators& operators, const Ranges& ranges, std::uint64_t seed);

/// Outcomes that never came put a fit on the edge of the states, where it cannot be met exactly.
/// These ranges are far narrower than the noise of so many shots.
Ranges ranges_around(const Operators& operators, const RealVector& means, double shots);

/// The line that suits a fidelity which the choosing shots show, when `shots` of a setting are
/// left.
std::optional<Minorant> line_for_counts(const Vector& target, const MeasureSource& measure,
                                        double fidelity, double shots);

/// Among the states that give every outcome the same chance as `fit` does.
LeastMixture least_with_chances_of(const Spectrum& fit, const counts::Design& design,
                                   const MeasureSource& measure, const SolveOptions& options,
                                   roof::Monitor& monitor);

/// The counts must be whole. Of `options` it takes the seed and the provers.
ConfidentBound confident_bound_in_span(const Counts& data, const counts::Design& design,
                                       const MeasureSource& measure, const SolveOptions& options,
                                       const counts::BetGoal& goal, roof::Monitor& monitor);

/// The first step of the proof that `bound.witness` lies below the measure.
Minorant minorant_of(const ConfidentBound& bound);

}  // namespace qroof::partial
