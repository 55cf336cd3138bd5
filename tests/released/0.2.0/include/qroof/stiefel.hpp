// The geometry of St(k, r), the k × r matrices with orthonormal columns:
//
//   u -= step * qroof::tangent_part(u, gradient);
//   qroof::orthonormalize(u);
#pragma once

#include <qroof/host.hpp>
#include <qroof/types.hpp>
#include <stdexcept>

namespace qroof::inline sdk {

/// The number of real parameters of St(k, r).
constexpr Index stiefel_dimension(Index k, Index r) { return 2 * k * r - r * r; }

/// Z less its part that points off the manifold at U.
inline Matrix tangent_part(const Matrix& u, Matrix z) {
  Matrix overlap;
  multiply(u, z, overlap, Product::adjoint_a);
  const Matrix symmetric = overlap + overlap.adjoint();
  multiply(u, symmetric, z, Product::add, -0.5);
  return z;
}

/// The Q of Y = QR with a positive diagonal of R, by one Cholesky step; its error grows with the
/// square of Y's condition number. False if the columns are dependent. `scratch` is r × r.
inline bool cholesky_qr(const Matrix& y, Matrix& q, Matrix& scratch) {
  multiply(y, y, scratch, Product::adjoint_a | Product::upper_result);
  if (host().inverse_cholesky(scratch.rows(), as_doubles(scratch.data())) != 0) return false;
  multiply(y, scratch, q, Product::upper_b);
  return true;
}

/// Gram-Schmidt on the columns of U, to full precision.
inline void orthonormalize(Matrix& u) {
  Matrix rough;
  Matrix scratch;
  if (!cholesky_qr(u, rough, scratch) || !cholesky_qr(rough, u, scratch)) {
    throw std::domain_error("cannot orthonormalise columns that are dependent or not finite");
  }
}

/// A k × k unitary whose first columns are U.
inline Matrix complete_unitary(const Matrix& u) {
  Matrix full(u.rows(), u.rows());
  full.leftCols(u.cols()) = u;
  Matrix rest = Matrix::Identity(u.rows(), u.rows());
  multiply(u, u, rest, Product::adjoint_b | Product::add, -1);
  for (Index j = u.cols(); j < u.rows(); ++j) {
    Index pivot = 0;
    const double size = rest.diagonal().real().maxCoeff(&pivot);
    full.col(j) = rest.col(pivot) * (1 / std::sqrt(size));
    multiply(full.col(j), full.col(j), rest, Product::adjoint_b | Product::add, -1);
  }
  orthonormalize(full);
  return full;
}

}  // namespace qroof::inline sdk
