// How local unitaries and permutations of subsystems act on the whole space.
#pragma once

#include <vector>

#include "engine/core/roof/reduction.hpp"

namespace qroof::symmetry {

class Action {
 public:
  /// `parts` as in `Group`.
  Action(Dims dims, std::vector<Index> parts);

  [[nodiscard]] const Dims& dims() const { return dims_; }
  [[nodiscard]] const std::vector<Index>& parts() const { return parts_; }
  [[nodiscard]] Index part_count() const { return std::ssize(inside_); }
  [[nodiscard]] Index size_of(Index part) const { return std::ssize(inside_[part]); }
  /// A basis state's index is the sum of one entry of each.
  [[nodiscard]] const std::vector<Index>& inside(Index part) const { return inside_[part]; }
  [[nodiscard]] const std::vector<Index>& outside(Index part) const { return outside_[part]; }

  [[nodiscard]] Matrix apply(const Generator& g, Matrix columns) const;
  /// The same unitary with a factor for each part, from one for each subsystem.
  [[nodiscard]] Generator joined(Generator g) const;
  /// Whether g commutes with ρ up to rounding.
  [[nodiscard]] bool keeps(const Generator& g, const Matrix& rho) const;

 private:
  Dims dims_;
  std::vector<Index> parts_;
  std::vector<std::vector<Index>> inside_;
  std::vector<std::vector<Index>> outside_;
};

/// 0, 1, …, count − 1.
std::vector<Index> in_order(Index count);

/// Relative to ‖ρ‖ in Frobenius norm, the most that rounding moves a state under its own symmetry.
/// Anything larger is a symmetry that holds only nearly.
inline constexpr double exact_within = 1e-11;

}  // namespace qroof::symmetry
