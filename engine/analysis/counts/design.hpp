// The measurements of an experiment as linear maps, and its statistical model.
//
// The outcomes fall into groups. Given a group's total N, its counts are multinomial with
// pᵢ = tr Eᵢρ / tr Sρ. Either each setting is a group and S = 1, or all outcomes are one group and
// S = ΣEᵢ. Poisson counts at an unknown rate follow this law too.
#pragma once

#include <vector>

#include "engine/analysis/counts/counts.hpp"

namespace qroof::counts {

/// Vectors have an entry for each outcome, in the order of `Counts::outcomes`.
class Design {
 public:
  /// Throws an InputError for bad counts, and for settings that do not determine the state.
  explicit Design(const Counts& counts);

  [[nodiscard]] Index dimension() const { return kets_.rows(); }
  [[nodiscard]] const RealVector& counts() const { return counts_; }
  [[nodiscard]] const std::vector<std::vector<Index>>& groups() const { return groups_; }
  /// A bound on the distance of any group's ΣEᵢ from S.
  [[nodiscard]] double defect() const { return defect_; }
  /// How long each group was counted, in some unit.
  [[nodiscard]] const std::vector<double>& exposures() const { return exposures_; }

  /// The sum of x over each outcome's group.
  [[nodiscard]] RealVector group_totals(const RealVector& x) const;
  /// tr EᵢA, for a Hermitian A.
  [[nodiscard]] RealVector rates(const Matrix& a) const;
  [[nodiscard]] RealVector probabilities(const Matrix& rho) const;
  /// Σ wᵢEᵢ.
  [[nodiscard]] Matrix combine(const RealVector& weights) const;

  /// The same two for A = TT†, at half the cost: tr EᵢTT†, and then (Σ wᵢEᵢ) T.
  RealVector rates_of_factor(const Matrix& t, Matrix& amplitudes) const;
  Matrix combine_with_factor(const RealVector& weights, Matrix& amplitudes) const;

  /// The least Y with Σ wᵢ tr(EᵢY) Eᵢ = A, by conjugate gradients; an approximation if there is
  /// none.
  [[nodiscard]] Matrix solve(const RealVector& weights, const Matrix& a) const;

 private:
  void form_groups(const Counts& counts);
  void require_complete(const Counts& counts) const;
  void scale_columns(const RealVector& weights, Matrix& columns) const;

  Matrix kets_;                ///< those of all outcomes, side by side
  std::vector<Index> owners_;  ///< the outcome of each column
  RealVector counts_;
  std::vector<std::vector<Index>> groups_;
  std::vector<double> exposures_;
  double defect_ = 0;
};

/// Re tr A†B.
double overlap(const Matrix& a, const Matrix& b);

}  // namespace qroof::counts
