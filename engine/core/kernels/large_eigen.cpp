#include "engine/core/kernels/large_eigen.hpp"

#include <Eigen/Jacobi>
#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>
#include <qroof/detail/tridiagonal.hpp>
#include <qroof/host.hpp>
#include <vector>

#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"

namespace qroof::kernel {
namespace {

struct Tridiagonal {
  RealVector diagonal;
  RealVector below;  ///< entry j couples j and j + 1
  Vector phases;     ///< which made those entries real
};

/// Householder reduction of the lower triangle. Leaves reflector j, which acts as 1 − v v†, below
/// the diagonal of column j.
Tridiagonal reduce(Matrix& a) {
  const Index n = a.rows();
  Tridiagonal t{RealVector(n), RealVector::Zero(n), Vector::Ones(n)};
  for (Index j = 0; j < n; ++j) {
    Cancellation::throw_if_requested();
    t.diagonal(j) = a(j, j).real();
    const Index rest = n - j - 1;
    if (rest == 0) break;
    auto v = a.col(j).tail(rest);
    const double length = v.norm();
    // The matrix has entries up to 1, so this is far below rounding, and its square is no
    // subnormal.
    constexpr double negligible = 1e-100;
    if (length < negligible) {
      v.setZero();
      continue;
    }
    const double head = std::abs(v(0));
    const Complex phase = head > 0 ? v(0) * (1 / head) : Complex(1);
    t.below(j) = length;
    t.phases(j + 1) = -t.phases(j) * phase;
    v(0) = (head + length) * phase;
    v *= 1 / std::sqrt(length * (length + head));

    auto trailing = a.bottomRightCorner(rest, rest);
    Vector w = Vector::Zero(rest);
    for (Index c = 0; c < rest; ++c) {
      const auto column = trailing.col(c).tail(rest - c - 1);
      w(c) += trailing(c, c).real() * v(c) + column.dot(v.tail(rest - c - 1));
      w.tail(rest - c - 1) += v(c) * column;
    }
    w -= (0.5 * v.dot(w).real()) * v;
    for (Index c = 0; c < rest; ++c) {
      trailing.col(c).tail(rest - c) -=
          std::conj(w(c)) * v.tail(rest - c) + std::conj(v(c)) * w.tail(rest - c);
    }
  }
  return t;
}

/// Leaves the eigenvalues on the diagonal, and turns the columns of z, if it has any, with it.
void diagonalize(Tridiagonal& t, RealMatrix& z) {
  const double noise = DBL_EPSILON * (t.diagonal.cwiseAbs() + t.below).maxCoeff() / 2;
  const auto begin_sweep = [&](Index /*first*/, Index /*last*/) {
    Cancellation::throw_if_requested();
    return [&](Index i, double c, double s) {
      if (z.size() > 0) z.applyOnTheRight(i, i + 1, Eigen::JacobiRotation<double>(c, -s));
    };
  };
  if (!detail::diagonalise_tridiagonal(t.diagonal, t.below, noise, begin_sweep)) {
    throw ComputeError("a Hermitian eigenproblem has no finite solution");
  }
}

/// X ← H₀ H₁ ⋯ X, with a block of reflectors at a time as 1 − Y V†.
void reflect_back(const Matrix& reflectors, Matrix& x) {
  constexpr Index block = 32;
  const Index n = x.rows();
  Matrix overlaps;
  for (Index first = (n - 2) / block * block; first >= 0; first -= block) {
    Cancellation::throw_if_requested();
    const Index count = std::min(block, n - 1 - first);
    Matrix v = reflectors.block(first + 1, first, n - first - 1, count);
    for (Index j = 1; j < count; ++j) v.col(j).head(j).setZero();
    qroof::multiply(v, v, overlaps, Product::adjoint_a);
    Matrix y = v;
    for (Index j = 1; j < count; ++j) {
      for (Index i = 0; i < j; ++i) y.col(j) -= overlaps(i, j) * y.col(i);
    }
    qroof::multiply(v, x.bottomRows(v.rows()), overlaps, Product::adjoint_a);
    qroof::multiply(y, overlaps, x.bottomRows(v.rows()), Product::add, -1);
  }
}

/// Turns the first `count` rows of T until they are orthogonal, ascending in norm, and V with them.
void orthogonalize_rows(Matrix& t, Matrix& v, Index count) {
  Matrix gram;
  Matrix turned;
  qroof::multiply(t.topRows(count), t.topRows(count), gram, Product::adjoint_b);
  const Matrix turn = hermitian_eigen(gram).vectors;
  qroof::multiply(turn, t.topRows(count), turned, Product::adjoint_a);
  t.topRows(count) = turned;
  qroof::multiply(v.leftCols(count), turn, turned);
  v.leftCols(count) = turned;
}

}  // namespace

HermitianEigen large_hermitian_eigen(Matrix a, bool with_vectors) {
  const Index n = a.rows();
  for (Index j = 1; j < n; ++j) a.col(j).head(j).setZero();
  const double scale =
      ConstRealVectorView(as_doubles(a.data()), 2 * a.size()).cwiseAbs().maxCoeff() + DBL_MIN;
  if (!a.allFinite()) throw ComputeError("a Hermitian eigenproblem has no finite solution");
  a *= 1 / scale;
  Tridiagonal t = reduce(a);
  RealMatrix z;
  if (with_vectors) z.setIdentity(n, n);
  diagonalize(t, z);

  std::vector<Index> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index i, Index j) { return t.diagonal(i) < t.diagonal(j); });
  HermitianEigen eigen{RealVector(n), Matrix(z.rows(), z.cols())};
  for (Index j = 0; j < n; ++j) {
    eigen.values(j) = scale * t.diagonal(order[j]);
    if (with_vectors) eigen.vectors.col(j) = t.phases.cwiseProduct(z.col(order[j]));
  }
  if (with_vectors && n > 1) reflect_back(a, eigen.vectors);
  Cancellation::throw_if_requested();
  return eigen;
}

std::int32_t large_schmidt(bool fine, Index count, Index n, Index m, const std::int64_t* order,
                           const double* psi, qroof_weight_function function, void* context,
                           double* values, double* gradients) try {
  for (Index state = 0; state < count; ++state) {
    Cancellation::throw_if_requested();
    Matrix t(n, m);
    for (Index x = 0; x < n * m; ++x) t(x / m, x % m) = as_complex(psi)[state + order[x] * count];
    Matrix v = Matrix::Identity(n, n);
    orthogonalize_rows(t, v, n);
    RealVector weights = t.rowwise().squaredNorm();
    // Weights below this have lost half their digits to the largest, and regain them among
    // themselves.
    for (const double small : {1e-8, 1e-16}) {
      const Index blurred = (weights.array() < small).count();
      if (!fine || blurred < 2) break;
      orthogonalize_rows(t, v, blurred);
      weights = t.rowwise().squaredNorm();
    }
    RealVector slopes(n);
    function(context, 1, n, weights.data(), values + state,
             gradients != nullptr ? slopes.data() : nullptr);
    if (gradients == nullptr) continue;
    for (Index j = 0; j < n; ++j) v.col(j) *= 2 * slopes(j);
    Matrix gradient;
    qroof::multiply(v, t, gradient);
    for (Index x = 0; x < n * m; ++x) {
      as_complex(gradients)[state + order[x] * count] = gradient(x / m, x % m);
    }
  }
  return 0;
} catch (const std::exception&) {
  return 1;
}

}  // namespace qroof::kernel
