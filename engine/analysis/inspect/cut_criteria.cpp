#include "engine/analysis/inspect/cut_criteria.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <qroof/host.hpp>

#include "engine/core/kernels/eigen.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::inspect {
namespace {

/// The sum of the singular values. They are the norms of the rows of U†A, where U diagonalises AA†:
/// the roots of its eigenvalues would turn an error of 1e-16 into one of 1e-8.
double trace_norm(const Matrix& a) {
  if (a.rows() > a.cols()) return trace_norm(a.transpose());
  Matrix gram;
  multiply(a, a, gram, Product::adjoint_b);
  Matrix turned;
  multiply(hermitian_eigen(gram).vectors, a, turned, Product::adjoint_a);
  double sum = 0;
  for (Index i = 0; i < turned.rows(); ++i) {
    double square = 0;
    for (Index j = 0; j < turned.cols(); ++j) square += std::norm(turned(i, j));
    sum += std::sqrt(square);
  }
  return sum;
}

}  // namespace

std::vector<std::vector<Index>> usual_cuts(Index parties) {
  constexpr Index most_for_every_cut = 6;
  std::vector<std::vector<Index>> cuts;
  if (parties > most_for_every_cut) {
    for (Index n = 0; n < parties; ++n) cuts.push_back({n});
    for (Index size = 2; size < parties - 1; ++size) {
      std::vector<Index>& side = cuts.emplace_back(size);
      std::iota(side.begin(), side.end(), 0);
    }
    return cuts;
  }
  for (Index size = 1; 2 * size <= parties; ++size) {
    for (unsigned set = 1; set < 1U << parties; ++set) {
      if (std::popcount(set) != size || (2 * size == parties && set % 2 == 0)) continue;
      std::vector<Index>& side = cuts.emplace_back();
      for (Index n = 0; n < parties; ++n) {
        if ((set >> n) % 2 == 1) side.push_back(n);
      }
    }
  }
  return cuts;
}

CutCriteria cut_criteria(const Matrix& state, const Dims& dims, const std::vector<Index>& side) {
  std::vector<Index> others;
  for (Index n = 0; n < std::ssize(dims); ++n) {
    if (std::count(side.begin(), side.end(), n) == 0) others.push_back(n);
  }
  const std::vector<Index> a = basis_offsets(dims, side);
  const std::vector<Index> b = basis_offsets(dims, others);
  const Index n = std::ssize(a);
  const Index m = std::ssize(b);
  // Below this, a negative eigenvalue is rounding.
  constexpr double noise = 1e-14;
  const auto criteria = [&](double negativity, double realignment) {
    negativity = negativity < noise ? 0 : negativity;
    return CutCriteria{side, negativity, std::log2(1 + 2 * negativity), realignment};
  };

  if (state.cols() == 1) {
    Matrix coefficients(n, m);
    for (Index ik = 0; ik < n * m; ++ik) coefficients(ik) = state(a[ik % n] + b[ik / n]);
    const double norm = std::pow(trace_norm(coefficients), 2);  // of both maps, for a pure state
    return criteria((norm - 1) / 2, norm);
  }
  Matrix transposed(n * m, n * m);
  Matrix realigned(n * n, m * m);
  for (Index ij = 0; ij < n * n; ++ij) {
    for (Index kl = 0; kl < m * m; ++kl) {
      const Index i = ij / n;
      const Index j = ij % n;
      const Index k = kl / m;
      const Index l = kl % m;
      realigned(ij, kl) = transposed(j * m + k, i * m + l) = state(a[i] + b[k], a[j] + b[l]);
    }
  }
  double negativity = 0;
  for (const double value : hermitian_eigen(transposed, false).values) {
    if (value < -noise) negativity -= value;
  }
  return criteria(negativity, trace_norm(realigned));
}

}  // namespace qroof::inspect
