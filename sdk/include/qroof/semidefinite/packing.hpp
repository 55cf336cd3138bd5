// Matrices as real vectors, so that the dot product of two vectors is the trace of the product.
#pragma once

#include <algorithm>
#include <numbers>
#include <qroof/types.hpp>

namespace qroof::inline sdk::semidefinite {

using Packed = Eigen::Ref<RealVector>;
using ConstPacked = Eigen::Ref<const RealVector>;

constexpr double root_two = std::numbers::sqrt2;
constexpr double root_half = root_two / 2;

/// A real symmetric matrix keeps its upper triangle, column by column, times √2 off the diagonal.
constexpr Index triangle(Index n) { return n * (n + 1) / 2; }
constexpr Index pair_index(Index i, Index j) { return triangle(std::max(i, j)) + std::min(i, j); }

/// A Hermitian matrix keeps that triangle of its real part, and then the same of its imaginary
/// part without the diagonal: n² numbers in all.
constexpr Index imaginary_index(Index n, Index i, Index j) {
  return triangle(n) + triangle(std::max(i, j) - 1) + std::min(i, j);
}

/// Entry (i, j) of a packed n × n matrix, which is real unless `hermitian`.
inline Complex unpacked_entry(const double* packed, Index n, bool hermitian, Index i, Index j) {
  if (i == j) return packed[pair_index(i, i)];
  const double imaginary = hermitian ? packed[imaginary_index(n, i, j)] : 0;
  return root_half * Complex(packed[pair_index(i, j)], i < j ? imaginary : -imaginary);
}

inline Matrix unpack(const ConstPacked& packed, Index n) {
  Matrix a(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) {
      a(i, j) = unpacked_entry(packed.data(), n, packed.size() > triangle(n), i, j);
    }
  }
  return a;
}

/// Reads the upper triangle. The size of `packed` says whether the imaginary part is kept.
inline void pack_into(const Matrix& a, Packed& packed) {
  const Index n = a.rows();
  for (Index j = 0; j < n; ++j) {
    packed.segment(triangle(j), j) = root_two * a.col(j).head(j).real();
    packed(pair_index(j, j)) = a(j, j).real();
    if (packed.size() == triangle(n)) continue;
    packed.segment(imaginary_index(n, 0, j), j) = root_two * a.col(j).head(j).imag();
  }
}

inline RealVector pack(const Matrix& hermitian) {
  RealVector packed(hermitian.size());
  Packed whole(packed);
  pack_into(hermitian, whole);
  return packed;
}

}  // namespace qroof::inline sdk::semidefinite
