// What a mixed state proves about its entanglement across a cut.
#pragma once

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>
#include <qroof/schmidt.hpp>

namespace qroof::bipartite {

/// Takes a bound to the safe side of the rounding errors in it.
inline constexpr double rounding_margin = 1e-13;

/// The spectrum of the state of the cut's rows, which are its smaller side.
inline RealVector reduced_spectrum(ConstMatrixView factor, const Cut& cut, bool of_rows = true) {
  const Index r = factor.rows();
  Matrix stacked(of_rows ? cut.rows() : cut.cols(), r * (of_rows ? cut.cols() : cut.rows()));
  for (Index i = 0; i < cut.rows(); ++i) {
    for (Index j = 0; j < cut.cols(); ++j) {
      for (Index a = 0; a < r; ++a) {
        (of_rows ? stacked(i, j * r + a) : stacked(j, i * r + a)) = factor(a, cut(i, j));
      }
    }
  }
  Matrix gram;
  multiply(stacked, stacked, gram,
           stacked.rows() <= stacked.cols() ? Product::adjoint_b : Product::adjoint_a);
  return hermitian_eigenvalues(gram).cwiseMax(0.0);
}

/// The larger of the trace norms of the partial transpose and of the realigned matrix; at most 1 on
/// separable states. Both need all of ρ, so a large state of low rank gets the trivial 1.
inline double largest_trace_norm(ConstMatrixView factor, const Cut& cut) {
  const Index n = cut.rows();
  const Index m = cut.cols();
  if (n * m > std::max<Index>(36, 4 * factor.rows())) return 1;
  Matrix conjugate_rho;
  multiply(factor, factor, conjugate_rho, Product::adjoint_a);
  Matrix transposed(n * m, n * m);
  Matrix realigned(n * n, m * m);
  for (Index row = 0; row < n * m; ++row) {
    for (Index col = 0; col < n * m; ++col) {
      const Complex entry = conjugate_rho(cut(row / m, row % m), cut(col / m, col % m));
      transposed(row / m * m + col % m, col / m * m + row % m) = entry;
      realigned(row / m * n + col / m, row % m * m + col % m) = entry;
    }
  }
  Matrix gram;
  multiply(realigned, realigned, gram, Product::adjoint_b);
  // The root would turn the noise on a zero eigenvalue into 1e-8, so take it off first.
  const double noise = 1e-15 * gram.trace().real() * static_cast<double>(n);
  const double realignment = (hermitian_eigenvalues(gram).array() - noise).max(0.0).sqrt().sum();
  const double transposition = hermitian_eigenvalues(transposed).cwiseAbs().sum();
  return std::clamp(std::max(realignment, transposition) - rounding_margin, 1.0,
                    static_cast<double>(n));
}

}  // namespace qroof::bipartite
