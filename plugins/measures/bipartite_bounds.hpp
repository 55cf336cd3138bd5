// What a mixed state proves about its entanglement across a cut.
#pragma once

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>
#include <qroof/schmidt.hpp>

#include "large_states.hpp"
#include "two_qubits.hpp"

namespace qroof::bipartite {

/// Takes a bound to the safe side of the rounding errors in it.
inline constexpr double rounding_margin = 1e-13;

/// The eigenvalues, unless the solve stopped the kernels on the way to them.
inline RealVector spectrum_of(const Matrix& a) {
  allow_stop(a.size());
  RealVector values = hermitian_eigenvalues(a);
  allow_stop(a.size());
  return values;
}

/// The spectrum of the state of the cut's rows, which are its smaller side.
inline RealVector reduced_spectrum(ConstMatrixView factor, const Cut& cut, bool of_rows = true) {
  const Index r = factor.rows();
  Matrix stacked(of_rows ? cut.rows() : cut.cols(), r * (of_rows ? cut.cols() : cut.rows()));
  for (Index i = 0; i < cut.rows(); ++i) {
    for (Index j = 0; j < cut.cols(); ++j) {
      allow_stop(r);
      for (Index a = 0; a < r; ++a) {
        (of_rows ? stacked(i, j * r + a) : stacked(j, i * r + a)) = factor(a, cut(i, j));
      }
    }
  }
  Matrix gram;
  multiply(stacked, stacked, gram,
           stacked.rows() <= stacked.cols() ? Product::adjoint_b : Product::adjoint_a);
  return spectrum_of(gram).cwiseMax(0.0);
}

/// The trace norms need all of ρ, which is too much for a large state of low rank.
inline bool has_trace_norms(ConstMatrixView factor) {
  return factor.cols() <= std::max<Index>(36, 4 * factor.rows());
}

/// visit(entry of ρ, entry of its partial transpose, entry of the realigned matrix), for each one.
template <class Rho, class Visit>
void for_rearranged(const Cut& cut, Rho& rho, Matrix& transposed, Matrix& realigned, Visit visit) {
  const Index n = cut.rows();
  const Index m = cut.cols();
  transposed.resize(n * m, n * m);
  realigned.resize(n * n, m * m);
  for (Index k = 0; k < n; ++k) {
    for (Index l = 0; l < m; ++l) {
      allow_stop(n * m);
      for (Index i = 0; i < n; ++i) {
        for (Index j = 0; j < m; ++j) {
          visit(rho(cut(i, j), cut(k, l)), transposed(i * m + l, k * m + j),
                realigned(i * n + k, j * m + l));
        }
      }
    }
  }
}

inline void rearrange(const Cut& cut, const Matrix& rho, Matrix& transposed, Matrix& realigned) {
  for_rearranged(cut, rho, transposed, realigned,
                 [](const Complex& entry, Complex& t, Complex& r) { t = r = entry; });
}

/// The larger of the trace norms of the partial transpose and of the realigned matrix; at most 1 on
/// separable states.
inline double largest_trace_norm(ConstMatrixView factor, const Cut& cut) {
  const Index n = cut.rows();
  if (!has_trace_norms(factor)) return 1;
  Matrix conjugate_rho;
  multiply(factor, factor, conjugate_rho, Product::adjoint_a);
  Matrix transposed;
  Matrix realigned;
  rearrange(cut, conjugate_rho, transposed, realigned);
  conjugate_rho = Matrix();
  Matrix gram;
  multiply(realigned, realigned, gram, Product::adjoint_b);
  // The root would turn the noise on a zero eigenvalue into 1e-8, so take it off first.
  const double noise = 1e-15 * gram.trace().real() * static_cast<double>(n);
  const double realignment = (spectrum_of(gram).array() - noise).max(0.0).sqrt().sum();
  const double transposition = spectrum_of(transposed).cwiseAbs().sum();
  return std::clamp(std::max(realignment, transposition) - rounding_margin, 1.0,
                    static_cast<double>(n));
}

inline bool is_two_qubits(const Cut& cut) { return cut.rows() == 2 && cut.cols() == 2; }

/// At most the convex roof of (Σ √μ)². On two qubits that is 1 + C, so this is the roof itself, and
/// some decomposition has it in every member: any rising convex function of it is a roof too.
inline double least_mean_norm(ConstMatrixView factor, const Cut& cut) {
  const double norm = largest_trace_norm(factor, cut);
  // Rounding in ρ can give a separable pair a concurrence of 1e-8, but no such trace norm.
  if (!is_two_qubits(cut) || norm <= 1) return norm;
  return std::clamp(1 + two_qubits::concurrence_roofs(factor).lower, norm, 2.0);
}

/// The larger purity of the two sides. The members' mean purity is no smaller.
inline double reduced_purity(ConstMatrixView factor, const Cut& cut) {
  return std::max(reduced_spectrum(factor, cut, true).squaredNorm(),
                  reduced_spectrum(factor, cut, false).squaredNorm());
}

inline Bounds concurrence_bounds(ConstMatrixView factor, const Cut& cut) {
  const auto n = static_cast<double>(cut.rows());
  if (n < 2) return {0, 0};
  double upper = std::sqrt(2 * (1 - reduced_purity(factor, cut) + rounding_margin));
  if (is_two_qubits(cut)) upper = std::min(upper, two_qubits::concurrence_roofs(factor).upper);
  return {std::sqrt(2 / (n * (n - 1))) * (least_mean_norm(factor, cut) - 1), upper};
}

}  // namespace qroof::bipartite
