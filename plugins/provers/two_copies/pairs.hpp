// Two copies of a unit vector u of size r, in two sets of coordinates:
//
//   z(a ≤ b) = u_a u_b, times √2 if a ≠ b       a complex unit vector of size r(r + 1)/2
//   y(a + r b) = Re u_a ū_b + Im u_a ū_b        a real unit vector of size r²
//
// y yᵀ is linear in z z†. That map, Γ, is the partial transpose, and keeps lengths.
#pragma once

#include <cstdint>
#include <qroof/semidefinite/packing.hpp>
#include <qroof/types.hpp>
#include <vector>

namespace qroof::two_copies {

using namespace semidefinite;

/// A matrix with at most two entries in each row.
class SparseMap {
 public:
  explicit SparseMap(Index rows) : rows_(rows) {}

  void add(Index row, Index column, double entry) {
    if (entry == 0) return;
    Row& to = rows_[row];
    const int place = to.entry[0] == 0 || to.column[0] == column ? 0 : 1;
    to.column[place] = static_cast<std::int32_t>(column);
    to.entry[place] += entry;
  }

  /// out += factor · A in
  void add_image(const ConstPacked& in, Packed out, double factor = 1) const {
    for (Index i = 0; i < out.size(); ++i) {
      const Row& row = rows_[i];
      out(i) += factor * (row.entry[0] * in(row.column[0]) + row.entry[1] * in(row.column[1]));
    }
  }

  /// out += factor · Aᵀ in
  void add_adjoint_image(const ConstPacked& in, Packed out, double factor = 1) const {
    for (Index i = 0; i < in.size(); ++i) {
      const Row& row = rows_[i];
      const double x = factor * in(i);
      out(row.column[0]) += row.entry[0] * x;
      out(row.column[1]) += row.entry[1] * x;
    }
  }

  /// Aᵀ diag(weights) A
  [[nodiscard]] RealMatrix gram(const RealVector& weights, Index columns) const {
    RealMatrix product = RealMatrix::Zero(columns, columns);
    for (Index i = 0; i < weights.size(); ++i) {
      const Row& row = rows_[i];
      for (const int j : {0, 1}) {
        for (const int k : {0, 1}) {
          product(row.column[j], row.column[k]) += weights(i) * row.entry[j] * row.entry[k];
        }
      }
    }
    return product;
  }

 private:
  struct Row {
    std::int32_t column[2]{};
    double entry[2]{};
  };
  std::vector<Row> rows_;
};

/// The maps between packed matrices.
struct Pairs {
  Index r;
  Index n = triangle(r);             ///< the size of z
  Index m = r * r;                   ///< the size of y
  SparseMap transpose{triangle(m)};  ///< Γ
  SparseMap embed{n * n};            ///< from W to the matrix E with z†Ez = u†Wu
  RealVector identity = pack(Matrix::Identity(n, n));

  explicit Pairs(Index rank) : r(rank) {
    // With α = u_a ū_b and β = u_c ū_d, (Re α + Im α)(Re β + Im β) = Re αβ̄ + Im αβ.
    for (Index j = 0; j < m; ++j) {
      for (Index i = 0; i <= j; ++i) {
        const Index a = i % r, b = i / r, c = j % r, d = j / r;
        const double packing = i == j ? 1 : root_two;
        add_real(transpose, pair_index(i, j), pair_index(a, d), pair_index(b, c),
                 packing / (weight(a, d) * weight(b, c)));
        add_imaginary(transpose, pair_index(i, j), n, pair_index(a, c), pair_index(b, d),
                      packing / (weight(a, c) * weight(b, d)));
      }
    }
    for_each_term([&](Index p, Index q, Index a, Index b, Index c, Index d, double share) {
      if (b != d) return;
      const double packing = p == q ? 1 : root_two;
      add_real(embed, pair_index(p, q), a, c, packing * share);
      if (p < q) add_imaginary(embed, imaginary_index(n, p, q), r, a, c, packing * share);
    });
  }

  static double weight(Index a, Index b) { return a == b ? 1 : root_two; }

  /// The form Σ F(a, b, c, d) ū_a ū_b u_c u_d is z†Sz, where S(p, q) for p ≤ q is the sum of
  /// share · F(a, b, c, d) over the calls of visit(p, q, a, b, c, d, share).
  template <class Visit>
  void for_each_term(Visit visit) const {
    for (Index j = 0; j < m; ++j) {
      for (Index i = 0; i < m; ++i) {
        const Index a = i % r, b = i / r, c = j % r, d = j / r;
        const Index p = pair_index(a, b), q = pair_index(c, d);
        if (p <= q) visit(p, q, a, b, c, d, 1 / (weight(a, b) * weight(c, d)));
      }
    }
  }

  /// What multiplies each packed entry of an n × n matrix when its rows and columns are scaled.
  [[nodiscard]] RealVector outer(const RealVector& scales) const {
    RealVector factors(n * n);
    for (Index j = 0; j < n; ++j) {
      factors.segment(triangle(j), j + 1) = scales(j) * scales.head(j + 1);
      factors.segment(imaginary_index(n, 0, j), j) = scales(j) * scales.head(j);
    }
    return factors;
  }

  /// z of u.
  [[nodiscard]] Vector squared(const Vector& u) const {
    Vector z(n);
    for (Index b = 0; b < r; ++b) {
      for (Index a = 0; a <= b; ++a) z(pair_index(a, b)) = weight(a, b) * u(a) * u(b);
    }
    return z;
  }

  /// The derivative of z(u)†x in ū.
  [[nodiscard]] Vector contracted(const Vector& x, const Vector& u) const {
    Vector slope = Vector::Zero(r);
    for (Index b = 0; b < r; ++b) {
      for (Index a = 0; a < r; ++a) {
        slope(a) += (a == b ? 2 : root_two) * x(pair_index(a, b)) * std::conj(u(b));
      }
    }
    return slope;
  }

 private:
  // These add a multiple of the real or the imaginary part of entry (i, j) of the argument.
  static void add_real(SparseMap& map, Index row, Index i, Index j, double factor) {
    map.add(row, pair_index(i, j), i == j ? factor : factor * root_half);
  }
  static void add_imaginary(SparseMap& map, Index row, Index size, Index i, Index j,
                            double factor) {
    if (i != j) map.add(row, imaginary_index(size, i, j), (i < j ? factor : -factor) * root_half);
  }
};

}  // namespace qroof::two_copies
