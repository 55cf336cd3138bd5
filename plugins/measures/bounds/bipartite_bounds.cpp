#include "bipartite_bounds.hpp"

#include <algorithm>
#include <cmath>

namespace qroof::bipartite {
namespace {

/// The larger of the trace norms of the partial transpose and of the realigned matrix; at most 1 on
/// separable states.
double largest_trace_norm(ConstMatrixView factor, const Cut& cut) {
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

}  // namespace

RealVector spectrum_of(const Matrix& a) {
  allow_stop(a.size());
  RealVector values = hermitian_eigenvalues(a);
  allow_stop(a.size());
  return values;
}

RealVector reduced_spectrum(ConstMatrixView factor, const Cut& cut, bool of_rows) {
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

bool has_trace_norms(ConstMatrixView factor) {
  return factor.cols() <= std::max<Index>(36, 4 * factor.rows());
}

void rearrange(const Cut& cut, const Matrix& rho, Matrix& transposed, Matrix& realigned) {
  for_rearranged(cut, rho, transposed, realigned,
                 [](const Complex& entry, Complex& t, Complex& r) { t = r = entry; });
}

double least_mean_norm(ConstMatrixView factor, const Cut& cut) {
  const double norm = largest_trace_norm(factor, cut);
  // Rounding in ρ can give a separable pair a concurrence of 1e-8, but no such trace norm.
  if (!is_two_qubits(cut) || norm <= 1) return norm;
  return std::clamp(1 + two_qubits::concurrence_roofs(factor).lower, norm, 2.0);
}

double reduced_purity(ConstMatrixView factor, const Cut& cut) {
  return std::max(reduced_spectrum(factor, cut, true).squaredNorm(),
                  reduced_spectrum(factor, cut, false).squaredNorm());
}

Bounds concurrence_bounds(ConstMatrixView factor, const Cut& cut) {
  const auto n = static_cast<double>(cut.rows());
  if (n < 2) return {0, 0};
  double upper = std::sqrt(2 * (1 - reduced_purity(factor, cut) + rounding_margin));
  if (is_two_qubits(cut)) upper = std::min(upper, two_qubits::concurrence_roofs(factor).upper);
  return {std::sqrt(2 / (n * (n - 1))) * (least_mean_norm(factor, cut) - 1), upper};
}

}  // namespace qroof::bipartite
