#pragma once

#include <qroof/host.hpp>

namespace qroof::inline sdk::semidefinite {

/// Solves A x = b for a real positive A. If A is not found positive, x is zero.
class PositiveSystem {
 public:
  PositiveSystem() = default;
  explicit PositiveSystem(const RealMatrix& a) {
    Matrix inverse = a.cast<Complex>();
    if (host().inverse_cholesky(a.rows(), as_doubles(inverse.data())) == 0) root_ = inverse.real();
  }

  [[nodiscard]] RealVector solve(const RealVector& b) const {
    RealVector x = RealVector::Zero(b.size());
    for (Index j = 0; j < root_.cols(); ++j) {
      const auto column = root_.col(j).head(j + 1);
      x.head(j + 1) += column.dot(b.head(j + 1)) * column;
    }
    return x;
  }

 private:
  RealMatrix root_;  ///< upper triangular, with root rootᵀ = A⁻¹
};

}  // namespace qroof::inline sdk::semidefinite
