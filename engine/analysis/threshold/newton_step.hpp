// A damped Newton step for all members of a mixture σ = Σ |x⟩⟨x| of free kets at once. The cost is
// tr Wσ and a penalty of μ/2 on the squared change of the traceless part of σ. Members meet only
// through that change, so one system of d² unknowns is left, however many they are.
#pragma once

#include <vector>

#include "engine/analysis/threshold/free_kets.hpp"

namespace qroof::threshold {

class NewtonStep {
 public:
  NewtonStep(const FreeKets& kets, const std::vector<FreeKet>& members, const Matrix& w);

  /// The norm of the gradient.
  [[nodiscard]] double slope() const;
  /// False if rounding has made the system singular.
  bool factorise(double penalty, double damping);
  /// A change of each member, as a column. `excess` is a part of the change of σ that the step must
  /// allow for besides its own linear one; it may be empty.
  [[nodiscard]] Matrix moves(const Matrix& excess) const;
  /// The traceless change of σ that is linear in the moves.
  [[nodiscard]] Matrix linear_change(const Matrix& moves) const;
  /// What the quadratic model says that the moves without an excess gain.
  [[nodiscard]] double predicted_gain(const Matrix& moves) const;

 private:
  /// The inverse of a member's damped Hessian takes a force y to A y + B ȳ.
  struct Response {
    Matrix hermitian;  ///< A
    Matrix symmetric;  ///< B
  };

  [[nodiscard]] Matrix respond(const Matrix& forces) const;
  void build_system(double penalty);

  Matrix kets_;    ///< the members as columns
  Matrix forces_;  ///< W x
  std::vector<FreeKets::Expansion> expansions_;
  std::vector<Response> responses_;
  Matrix inverse_root_;
};

}  // namespace qroof::threshold
