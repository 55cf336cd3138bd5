// Statements about matrices that hold in exact arithmetic, proved in floating point.
//
// The model: each operation errs by a factor within 1 ± ε/2, with ε = DBL_EPSILON. The bounds hold
// for any order of summation, and with or without fused multiply-adds. A matrix is taken as exact,
// so a caller who computed it subtracts the norm of that error (Weyl's inequality).
#pragma once

#include <cfloat>
#include <cmath>
#include <qroof/host.hpp>

namespace qroof::inline sdk::rounding {

/// Far above all that underflow can lose, even with subnormal numbers flushed to zero.
constexpr double underflow = 1e-140;

/// The error of a sum of `terms` real or complex products whose moduli add up to `size`. With the
/// inner dimension and ‖A‖_F ‖B‖_F, it bounds the Frobenius norm of the error of a product A B.
///
/// The real and the imaginary part are each a sum of 2n real products, whose moduli add up to at
/// most `size`. Each errs by about n ε size, and the whole by √2 times that. The step to 2(n + 4)
/// covers higher orders, a few more roundings of each term, and the rounding of `size` itself.
inline double sum_error(Index terms, double size) {
  return 2 * static_cast<double>(terms + 4) * DBL_EPSILON * size + underflow;
}

/// If a Cholesky factorisation of a Hermitian n × n matrix B meets only positive pivots, then
/// B ≥ −cholesky_error(n, tr B).
///
/// The computed factor has L L† = B + Δ. Each entry of L comes from one sum of at most n products
/// and a division, so |Δ| ≤ g |L||L†| entry by entry, with g about √2 (n + 3) ε. Hence
/// ‖Δ‖ ≤ g ‖L‖_F² = g tr(B + Δ) ≤ g/(1 − g) tr B, and B = L L† − Δ ≥ −‖Δ‖. The same holds for
/// L D L†, and there is room for one rounding of each diagonal entry of B.
inline double cholesky_error(Index n, double trace) { return sum_error(n + 1, trace); }

/// (A + A†)/2, which is Hermitian to the last bit.
inline Matrix hermitian_part(const Matrix& a) { return 0.5 * (a + a.adjoint()); }

/// A number near `guess` that is proved not to exceed the least eigenvalue of A, or −∞ if
/// A − guess is not found to be positive definite. A is the Hermitian matrix with this lower
/// triangle. It costs n³/6 complex multiplications.
inline double confirm_floor(Matrix a, double guess) {
  const Index n = a.rows();
  double trace = 0;
  for (Index j = 0; j < n; ++j) {
    a(j, j) = a(j, j).real() - guess;
    trace += a(j, j).real();
  }
  for (Index j = 0; j < n; ++j) {
    auto column = a.col(j).tail(n - j);
    for (Index k = 0; k < j; ++k) column -= a.col(k).tail(n - j) * std::conj(a(j, k));
    // An overflow or a NaN anywhere in row j reaches this pivot.
    const double pivot = column(0).real();
    if (!(pivot > underflow) || !std::isfinite(pivot)) return -HUGE_VAL;
    column *= 1 / std::sqrt(pivot);
  }
  return std::nextafter(guess - cholesky_error(n, trace), -HUGE_VAL);
}

/// Proved not to exceed the least eigenvalue of the Hermitian A, and within about 4n² ε ‖A‖ of it.
/// It is −∞ if A is not finite. The eigensolver only supplies the guess.
inline double least_eigenvalue_from_below(const Matrix& a) {
  const double size = a.norm();
  if (!std::isfinite(size)) return -HUGE_VAL;
  const double estimate = hermitian_eigenvalues(a)(0);
  constexpr int attempts = 16;  // the last one steps back by more than ‖A‖
  double back = sum_error(a.rows(), size) + underflow;
  for (int attempt = 0; attempt < attempts; ++attempt, back *= 16) {
    const double floor = confirm_floor(a, estimate - back);
    if (floor > -HUGE_VAL) return floor;
  }
  return -HUGE_VAL;
}

/// W + s, with each diagonal entry rounded down, so that it is a witness if the exact sum is one.
inline Matrix shifted_down(Matrix w, double s) {
  for (Index j = 0; j < w.rows(); ++j) w(j, j) = std::nextafter(w(j, j).real() + s, -HUGE_VAL);
  return w;
}

}  // namespace qroof::inline sdk::rounding
