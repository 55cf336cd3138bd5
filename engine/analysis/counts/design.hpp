// The measurements of an experiment as linear maps, and its statistical model.
//
// The outcomes fall into groups. Given a group's total N, its counts are multinomial with
// pᵢ = tr Eᵢρ / tr Sρ. Either each setting is a group and S = 1, or all outcomes are one group and
// S = ΣEᵢ. Poisson counts at an unknown rate follow this law too.
//
// With βᵢ accidental counts expected, and B in the group, a shot is an accidental with some chance
// f, and then falls on i with the chance βᵢ/B. So Eᵢ becomes (1 − f) Eᵢ + f (βᵢ/B) S, which keeps
// the law and S. Here f is taken as B/N; `AccidentalAllowance` pays for its true value.
#pragma once

#include <vector>

#include "engine/analysis/counts/counts.hpp"
#include "engine/analysis/counts/effects.hpp"

namespace qroof::counts {

/// Vectors have an entry for each outcome, in the order of `Counts::outcomes`. The maps depend on
/// the counts only through the groups' totals.
class Design {
 public:
  /// Throws an InputError for bad counts, and for settings that do not determine the state unless
  /// the counts are `partial`.
  explicit Design(const Counts& counts);
  /// Some settings with so many outcomes each, and no operators: enough to split and to bet.
  Design(RealVector counts, Index outcomes_of_setting);

  [[nodiscard]] Index dimension() const { return effects_.dimension(); }
  [[nodiscard]] const RealVector& counts() const { return counts_; }
  [[nodiscard]] const std::vector<std::vector<Index>>& groups() const { return groups_; }
  /// Whether S = 1. If not, there is one group.
  [[nodiscard]] bool groups_are_settings() const { return groups_are_settings_; }
  [[nodiscard]] bool is_partial() const { return partial_; }
  /// A bound on the distance of any group's ΣEᵢ from S.
  [[nodiscard]] double defect() const { return defect_; }
  /// How long each group was counted, in some unit.
  [[nodiscard]] const std::vector<double>& exposures() const { return exposures_; }
  /// The trace of each outcome's stated operator, in the unit of the Eᵢ.
  [[nodiscard]] const RealVector& weights() const { return effects_.weights(); }
  /// The βᵢ, and each one's f βᵢ/B.
  [[nodiscard]] const RealVector& background() const { return background_; }
  [[nodiscard]] const RealVector& accidental_chances() const { return accidental_chances_; }
  [[nodiscard]] bool has_background() const { return has_background_; }

  /// The sum of x over each outcome's group.
  [[nodiscard]] RealVector group_totals(const RealVector& x) const;
  /// tr EᵢA, for a Hermitian A.
  [[nodiscard]] RealVector rates(const Matrix& a) const;
  [[nodiscard]] RealVector probabilities(const Matrix& rho) const;
  /// Σ wᵢEᵢ.
  [[nodiscard]] Matrix combine(const RealVector& weights) const;
  /// The coefficients that give the same sum from the operators without accidentals.
  [[nodiscard]] RealVector signal_coefficients(const RealVector& weights) const;

  /// The same two for A = TT†, at half the cost: tr EᵢTT†, and then (Σ wᵢEᵢ) T.
  RealVector rates_of_factor(const Matrix& t, Matrix& amplitudes) const;
  Matrix combine_with_factor(const RealVector& weights, Matrix& amplitudes) const;

  /// The least Y with Σ wᵢ tr(EᵢY) Eᵢ = A, by conjugate gradients; an approximation if there is
  /// none.
  [[nodiscard]] Matrix solve(const RealVector& weights, const Matrix& a) const;

  /// The dimension of the span of the Eᵢ, estimated to within about half its root.
  [[nodiscard]] double measured_directions() const;

 private:
  void form_groups(const Counts& counts);
  void add_background(const Counts& counts);
  void require_complete(const Counts& counts) const;
  void require_known_rate() const;
  [[nodiscard]] RealVector with_accidentals(RealVector signal) const;

  Effects effects_;  ///< without accidentals
  RealVector counts_;
  std::vector<std::vector<Index>> groups_;
  std::vector<double> exposures_;
  bool groups_are_settings_ = true;
  double defect_ = 0;
  bool has_background_ = false;
  RealVector background_;
  RealVector accidental_chances_;
  RealVector signal_shares_;  ///< 1 − f
  bool partial_ = false;
};

/// Re tr A†B.
double overlap(const Matrix& a, const Matrix& b);

}  // namespace qroof::counts
