// Lower bounds on the roof of the least concurrence over all cuts, and their witnesses.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <qroof/host.hpp>
#include <qroof/rounding.hpp>
#include <vector>

#include "bounds/witnesses.hpp"
#include "large_states.hpp"
#include "local_basis.hpp"
#include "split.hpp"

namespace qroof::gme {

/// Calls visit(x, a) for each cut and each amplitude x. The cut has a minor ψₓψᵧ − ψₐψᵦ, where
/// y = d − 1 − x and b = d − 1 − a, and a and b mix the two sides of x and y.
template <class Visit>
void for_minors(const std::vector<Split>& cuts, Visit visit) {
  for (const Split& cut : cuts) {
    allow_stop(std::ssize(cut.rows) * std::ssize(cut.cols));
    for (const Index row : cut.rows) {
      for (const Index col : cut.cols) visit(row + col, row + cut.cols.back() - col);
    }
  }
}

/// For each x, the bound 2 (|ρₓᵧ| − Σ √(ρₐₐ ρᵦᵦ)) of Ma et al., before rounding is taken off.
inline RealVector from_antidiagonal(const Matrix& rows, const std::vector<Split>& cuts) {
  const Index d = rows.cols();
  const RealVector roots = rows.colwise().norm();
  RealVector excess(d);
  for (Index x = 0; x < d; ++x) excess(x) = std::abs(rows.col(x).dot(rows.col(d - 1 - x)));
  for_minors(cuts, [&](Index x, Index a) { excess(x) -= roots(a) * roots(d - 1 - a); });
  return 2 * excess;
}

/// That bound holds in any local basis. This calls visit(rows, error) with the factor in the given
/// basis and in some that turn with the state, where `error` covers the turns and the bound's sums.
template <class Visit>
void for_local_bases(ConstMatrixView factor, const Dims& dims, Visit visit) {
  // Newton's method has a matrix of this size, and the error below counts on it.
  constexpr Index most_levels = 64;
  constexpr int sweeps = 6;
  // All these turns move the factor by under 2000 ε in norm, and the bound by 4 times that.
  constexpr double error_of_turns = 2e-12;
  visit(factor, 1e-13);
  if (std::accumulate(dims.begin(), dims.end(), Index{0}) > most_levels) return;
  const auto suit_to = [&](const Matrix& lead) {
    Matrix rows = local_basis::suited_to(factor, lead, dims);
    visit(rows, error_of_turns);
    for (int sweep = 0; sweep < sweeps; ++sweep) local_basis::raise_corner(rows, dims);
    visit(rows, error_of_turns);
  };
  // The rows come by falling weight, and the entangled one need not be the first.
  for (Index lead = 0; lead < std::min<Index>(2, factor.rows()); ++lead) suit_to(factor.row(lead));
  // At nearly equal weights it may be any superposition of the two, and is near one of these six.
  constexpr double nearly = 0.9;
  if (factor.rows() > 1 && factor.row(1).squaredNorm() > nearly * factor.row(0).squaredNorm()) {
    for (const Complex phase : {Complex(1), Complex(-1), Complex(0, 1), Complex(0, -1)}) {
      suit_to(factor.row(0) + phase * factor.row(1));
    }
  }
}

/// A line in the fidelity F with the first row, called φ; any result up to `known` is as good as 0.
/// With Schmidt weights ν of φ and μ of ψ across a cut, Cauchy-Schwarz on the cross terms gives
///
///   |⟨φ|ψ⟩|² ≤ (Σ √(νᵢμᵢ))² ≤ max ν + C(φ) C(ψ)/2.
///
/// So each member has C(ψ) ≥ 2 (F − max ν)/C(φ) for its weakest cut, and the largest max ν and the
/// largest C(φ) over the cuts make that linear in F.
inline Tangent from_fidelity(ConstMatrixView factor, const std::vector<Split>& cuts, double known) {
  constexpr double margin = 1e-12;  // far above the errors of these sums and eigenvalues
  // The rows are orthogonal, and if they were not, F would only be larger.
  const double fidelity = factor.row(0).squaredNorm();
  double largest_weight = 0;
  double concurrence = 0;
  Tangent line;
  Matrix tall;
  Matrix gram;
  for (const Split& cut : cuts) {
    cut.gather(factor, 0, tall);
    multiply(tall, tall, gram, Product::adjoint_a, 1 / fidelity);
    const RealVector weights = hermitian_eigenvalues(gram);
    allow_stop(factor.cols());
    largest_weight = std::max(largest_weight, weights.maxCoeff() + margin);
    concurrence = std::max(concurrence, std::sqrt(2 * (1 - weights.squaredNorm() + margin)));
    line = {2 * (fidelity - largest_weight) / concurrence, 2 / concurrence};
    if (!(line.value > known)) return {};
  }
  return line;
}

inline double lower_bound(ConstMatrixView factor, const Dims& dims,
                          const std::vector<Split>& cuts) {
  double known = 0;
  for_local_bases(factor, dims, [&](const Matrix& rows, double error) {
    known = std::max(known, from_antidiagonal(rows, cuts).maxCoeff() - error);
  });
  return std::max(known, from_fidelity(factor, cuts, known).value);
}

/// The tangent of the bound at the amplitude x, from 2 √(pq) ≤ t p + q/t for any t > 0.
inline Matrix antidiagonal_witness(const Matrix& rows, Index x, const std::vector<Split>& cuts) {
  // Keeps t finite, and 1 between two populations that are both rounding.
  constexpr double blur = 1e-14;
  const Index d = rows.cols();
  Matrix w = Matrix::Zero(d, d);
  w(x, d - 1 - x) = std::polar(1.0, std::arg(rows.col(d - 1 - x).dot(rows.col(x))));
  w(d - 1 - x, x) = std::conj(w(x, d - 1 - x));
  for_minors(cuts, [&](Index own, Index a) {
    if (own != x) return;
    const Index b = d - 1 - a;
    const double t =
        std::sqrt((rows.col(b).squaredNorm() + blur) / (rows.col(a).squaredNorm() + blur));
    w(a, a) -= t;
    w(b, b) -= 1 / t;
  });
  return w;
}

inline Matrix witness(ConstMatrixView factor, const Dims& dims, const std::vector<Split>& cuts) {
  // Rows of this size are turned with the others, and move no sum. They give each basis.
  constexpr double weightless = 0x1p-100;
  const Index d = factor.cols();
  Matrix with_basis(factor.rows() + d, d);
  with_basis.topRows(factor.rows()) = factor;
  with_basis.bottomRows(d) = weightless * Matrix::Identity(d, d);
  const Matrix rho = density_matrix_of(factor);
  Matrix best;
  for_local_bases(const_view(with_basis), dims, [&](const Matrix& rows, double error) {
    Index x = 0;
    if (!(from_antidiagonal(rows, cuts).maxCoeff(&x) > error)) return;
    const Matrix turned = antidiagonal_witness(rows, x, cuts);
    const Matrix back = rows.bottomRows(d).conjugate() * (1 / weightless);
    Matrix half;
    Matrix w;
    multiply(back, turned, half);
    multiply(half, back, w, Product::adjoint_b);
    const double size = turned.norm();
    best = higher_on(rho, std::move(best),
                     affine_from_below(1, w, -error * size - rounding::sum_error(4 * d, size)));
  });
  const Tangent line = from_fidelity(factor, cuts, 0);
  if (line.value == 0) return best;
  const Matrix lead = factor.row(0);
  const double fidelity = lead.squaredNorm();
  return higher_on(rho, std::move(best),
                   affine_from_below(line.slope / fidelity, density_matrix_of(const_view(lead)),
                                     line.value - line.slope * fidelity));
}

}  // namespace qroof::gme
