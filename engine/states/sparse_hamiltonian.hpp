// A Hamiltonian of many sites that acts on a ket without being stored. With the sites split into
// leading and trailing ones, it is a short sum Σ A ⊗ B of sparse matrices, all far smaller than it.
#pragma once

#include <array>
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
  /// Rows are worked on in strips of this many, in vector lanes.
  static constexpr Index strip = 8;
  /// The part of one diagonal in a strip: its row i has an entry in column `col` + i.
  struct Segment {
    Index col = 0;
    std::array<double, strip> values{};
  };
  using Strips = std::vector<std::vector<Segment>>;
  struct Pair {
    Rows leading;
    Strips trailing;  ///< empty for the identity
  };

  [[nodiscard]] Strips strips_of(Entries<double> entries) const;
  [[nodiscard]] std::vector<Pair> pairs_of(const OperatorSum& sum, Complex scale) const;
  /// `padded` has room for a block, with a strip of zeros before and two after it. `sum` has room
  /// for whole strips.
  void add_block(const std::vector<Pair>& pairs, double sign, Index block, const double* in,
                 double* padded, double* sum) const;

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
