// A Hamiltonian of many sites that acts on a ket without being stored. With the sites split into
// leading and trailing ones, it is a short sum Σ A ⊗ B of sparse matrices, all far smaller than it.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/states/operators.hpp"

namespace qroof::states {

class SparseHamiltonian {
 public:
  /// Takes the products of `sum`, which has no whole matrices, times `scale`.
  explicit SparseHamiltonian(const OperatorSum& sum, double scale = 1);

  [[nodiscard]] Index dimension() const { return dimension_; }
  [[nodiscard]] bool is_real() const { return imaginary_.empty(); }

  /// out = H in. A ket is `parts` = 2 runs of doubles, its real and then its imaginary parts; if H
  /// is real, it may also be a real ket of one run.
  void apply(const double* in, double* out, Index parts) const;

 private:
  struct Rows {
    Rows(Entries<double> entries, Index count);

    std::vector<std::size_t> starts;
    std::vector<std::int32_t> cols;
    std::vector<double> values;
  };
  /// The entries (row + i, col + i), which act on a block in vector lanes.
  struct Diagonal {
    Index row;
    Index col;
    std::vector<double> values;
  };
  struct Pair {
    Rows leading;
    std::vector<Diagonal> trailing;
  };

  static std::vector<Diagonal> diagonals_of(Entries<double> entries);
  [[nodiscard]] std::vector<Pair> pairs_of(const OperatorSum& sum, Complex scale) const;
  void add_block(const std::vector<Pair>& pairs, double sign, Index block, const double* in,
                 double* out) const;

  Index dimension_;
  Index first_trailing_;
  Index block_size_ = 1;  ///< the dimension of the trailing sites
  std::vector<Pair> real_;
  std::vector<Pair> imaginary_;
};

/// Between complex kets and the two runs of doubles that `apply` takes.
RealVector split_parts(const Vector& ket);
Vector joined_parts(const RealVector& parts, Index dimension);

}  // namespace qroof::states
