// A confident bound for a large register. Some shots choose a stabilizer state. The chances of the
// outcomes that it can give bound the fidelity with it, and the other shots bet on their sum.
#pragma once

#include <optional>

#include "engine/analysis/counts/roof_from_counts.hpp"
#include "engine/analysis/partial/pauli_register.hpp"
#include "engine/analysis/partial/span_proof.hpp"

namespace qroof::partial {

/// Whether the counts are of Pauli settings, and too large to have kets.
bool is_large_register(const Counts& data);

/// All follows from the counts, the seed and the target, so `verify` repeats it. It refers to its
/// data.
class RegisterBet {
 public:
  /// With no target, it takes that of the choosing shots.
  RegisterBet(const PauliRegister& data, std::uint64_t seed,
              const std::optional<Vector>& target = {});

  [[nodiscard]] const Vector& target() const { return target_; }
  [[nodiscard]] const PassingOutcomes& operators() const { return operators_; }
  /// Of the operators, as all the shots give them. Noise and readout may take them beyond 0 and 1.
  [[nodiscard]] RealVector observed_means() const { return means_in(design_.counts()); }

  /// The line that suits the choosing shots; nothing if the measure has none for the target.
  [[nodiscard]] std::optional<Minorant> choose_minorant(const MeasureSource& measure) const;
  /// Takes the minorant on trust. Without a stake, it tunes one to the choosing shots.
  [[nodiscard]] ConfidentBound settle(const Minorant& minorant, counts::BetGoal goal,
                                      bool nonnegative, std::optional<double> stake = {}) const;

 private:
  [[nodiscard]] RealVector means_in(const RealVector& counts) const;

  const PauliRegister& data_;
  std::uint64_t seed_;
  counts::Design design_;
  RealVector choosing_;
  RealVector shots_;  ///< of each outcome's setting, that are left to test
  Vector target_;
  PassingOutcomes operators_;
  double second_ = 0;  ///< the second eigenvalue of the operators' sum; the first is their number
};

/// As `roof_from_counts`, but `value` is the least roof with the observed means of those operators.
CountsResult roof_from_register(const Counts& data, const MeasureSource& measure,
                                const OptimizerSource& optimizer, const SolveOptions& options,
                                const CountsOptions& counts_options);

}  // namespace qroof::partial
