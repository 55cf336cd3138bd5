// The Euler-Hurwitz angles, which cover St(k, r) with 2kr − r² unconstrained numbers:
//
//   const qroof::RealVector x = qroof::stiefel_to_angles(u);
//   const qroof::Matrix same = qroof::angles_to_stiefel(x, u.rows(), u.cols());
//
// U is a product of inverse Givens rotations on a diagonal of phases. The vector holds each
// rotation's ϑ, then each one's φ, then the r phases χ, as in the libCreme paper.
#pragma once

#include <cmath>
#include <numbers>
#include <qroof/stiefel.hpp>
#include <qroof/types.hpp>
#include <stdexcept>
#include <vector>

namespace qroof::inline sdk {
namespace detail {

constexpr Index rotation_count(Index k, Index r) { return (stiefel_dimension(k, r) - r) / 2; }

inline void require_angles(Index count, Index k, Index r) {
  if (r < 1 || k < r || count != stiefel_dimension(k, r)) {
    throw std::invalid_argument("St(k, r) needs 1 ≤ r ≤ k, and has 2kr − r² angles");
  }
}

/// G(ϑ, φ) on rows `row` and `row` + 1, in the columns from `first`.
struct Givens {
  Givens(double theta, double phi)
      : cosine(std::cos(theta)), sine(std::sin(theta)), phase(std::polar(1.0, phi)) {}

  void apply(Matrix& m, Index row, Index first) const {
    for (Index j = first; j < m.cols(); ++j) {
      const Complex a = phase * m(row, j);
      const Complex b = std::conj(phase) * m(row + 1, j);
      m(row, j) = cosine * a + sine * b;
      m(row + 1, j) = cosine * b - sine * a;
    }
  }

  void apply_inverse(Matrix& m, Index row, Index first) const {
    for (Index j = first; j < m.cols(); ++j) {
      const Complex a = m(row, j);
      const Complex b = m(row + 1, j);
      m(row, j) = std::conj(phase) * (cosine * a - sine * b);
      m(row + 1, j) = phase * (sine * a + cosine * b);
    }
  }

  double cosine;
  double sine;
  Complex phase;
};

}  // namespace detail

inline Matrix angles_to_stiefel(const RealVector& angles, Index k, Index r) {
  detail::require_angles(angles.size(), k, r);
  const Index count = detail::rotation_count(k, r);
  Matrix u = Matrix::Zero(k, r);
  for (Index i = 0; i < r; ++i) u(i, i) = std::polar(1.0, angles(2 * count + i));
  for (Index column = r - 1, c = count - 1; column >= 0; --column) {
    for (Index row = column; row < k - 1; ++row, --c) {
      detail::Givens(angles(c), angles(count + c)).apply_inverse(u, row, column);
    }
  }
  return u;
}

inline RealVector stiefel_to_angles(Matrix u) {
  const Index k = u.rows();
  const Index r = u.cols();
  detail::require_angles(stiefel_dimension(k, r), k, r);
  const Index count = detail::rotation_count(k, r);
  RealVector angles(stiefel_dimension(k, r));
  for (Index column = 0, c = 0; column < r; ++column) {
    for (Index row = k - 2; row >= column; --row, ++c) {
      angles(c) = std::atan2(std::abs(u(row + 1, column)), std::abs(u(row, column)));
      angles(count + c) = (std::arg(u(row + 1, column)) - std::arg(u(row, column))) / 2;
      detail::Givens(angles(c), angles(count + c)).apply(u, row, column);
    }
    angles(2 * count + column) = std::arg(u(column, column));
  }
  return angles;
}

/// The gradient in the angles of a function whose gradient at U(angles) is `gradient`, by one
/// sweep that undoes the rotations: O(k r²).
inline RealVector angle_gradient(const RealVector& angles, Matrix gradient) {
  const Index k = gradient.rows();
  const Index r = gradient.cols();
  Matrix u = angles_to_stiefel(angles, k, r);
  const Index count = detail::rotation_count(k, r);
  RealVector result(angles.size());
  for (Index column = 0, c = 0; column < r; ++column) {
    const auto overlap = [&](Index of_gradient, Index of_u) {
      Complex total = 0;
      for (Index j = column; j < r; ++j) total += std::conj(gradient(of_gradient, j)) * u(of_u, j);
      return total;
    };
    for (Index row = k - 2; row >= column; --row, ++c) {
      result(count + c) = (overlap(row, row) - overlap(row + 1, row + 1)).imag();
      const detail::Givens rotation(angles(c), angles(count + c));
      rotation.apply(u, row, column);
      rotation.apply(gradient, row, column);
      result(c) = (overlap(row + 1, row) - overlap(row, row + 1)).real();
    }
    result(2 * count + column) = -(std::conj(gradient(column, column)) * u(column, column)).imag();
  }
  return result;
}

/// ∂U/∂x for each angle x. U is a sine wave in each, so a quarter turn either way gives it exactly.
inline std::vector<Matrix> angle_derivatives(const RealVector& angles, Index k, Index r) {
  std::vector<Matrix> derivatives;
  for (Index i = 0; i < angles.size(); ++i) {
    const RealVector quarter = std::numbers::pi / 2 * RealVector::Unit(angles.size(), i);
    derivatives.emplace_back(0.5 * (angles_to_stiefel(angles + quarter, k, r) -
                                    angles_to_stiefel(angles - quarter, k, r)));
  }
  return derivatives;
}

}  // namespace qroof::inline sdk
