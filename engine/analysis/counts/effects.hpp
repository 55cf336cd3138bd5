// The operators Eᵢ of an experiment's outcomes, as the detectors record them.
//
// Each is wᵢ Σⱼ P(i | j) Fⱼ, where wᵢ is its weight, the Fⱼ are the stated operators of its setting
// at trace 1, and P is the readout calibration, or else the identity. Only the Fⱼ are stored, so a
// calibration costs next to nothing.
#pragma once

#include <string>
#include <vector>

#include "engine/analysis/counts/counts.hpp"

namespace qroof::counts {

/// Ends the refusal of settings that do not determine the state.
std::string advice_for_few_settings();

/// Vectors have an entry for each outcome, in the order of `Counts::outcomes`.
class Effects {
 public:
  Effects() = default;
  /// Throws an InputError for bad counts, and for a calibration that does not fit them.
  explicit Effects(const Counts& counts);

  [[nodiscard]] Index dimension() const { return kets_.rows(); }
  [[nodiscard]] const RealVector& weights() const { return weights_; }
  void divide_weights(const std::vector<Index>& outcomes, double divisor);

  [[nodiscard]] Matrix sum_of(const std::vector<Index>& outcomes) const;
  /// tr EᵢA, for a Hermitian A.
  [[nodiscard]] RealVector rates(const Matrix& a) const;
  /// Σ xᵢEᵢ.
  [[nodiscard]] Matrix combine(const RealVector& x) const;

  /// The same two for A = TT†, at half the cost: tr EᵢTT†, and then (Σ xᵢEᵢ) T.
  RealVector rates_of_factor(const Matrix& t, Matrix& amplitudes) const;
  Matrix combine_with_factor(const RealVector& x, Matrix& amplitudes) const;

 private:
  /// Both fill `slots_`, and give the kets of the Fⱼ.
  std::vector<Matrix> bases_of_letters(const Counts& counts);
  std::vector<Matrix> stated_operators(const Counts& counts);
  /// From a number for each column of `kets_` to one for each outcome, and its transpose.
  [[nodiscard]] RealVector gather(const RealVector& of_columns) const;
  void scale_columns(const RealVector& x, Matrix& columns) const;

  Matrix kets_;                ///< those of all the Fⱼ, side by side
  std::vector<Index> firsts_;  ///< the first column of each Fⱼ, and then the end
  std::vector<Index> slots_;   ///< the j of each outcome; with P, d to a setting
  RealMatrix readout_;         ///< P, or empty
  RealVector weights_;
};

}  // namespace qroof::counts
