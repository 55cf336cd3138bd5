// The free kets as a manifold: the nearest one to a ket, the directions in which one can move, and
// the highest one under an operator.
#pragma once

#include <qroof/free_states.hpp>
#include <vector>

#include "engine/core/roof/random.hpp"

namespace qroof::threshold {

struct FreeKet {
  Index partition = 0;
  Vector ket{};  ///< its squared norm is its weight
  /// A basis of each block. The ket lies in the span of the first `rank` vectors of each.
  std::vector<Matrix> bases{};
};

class FreeKets {
 public:
  explicit FreeKets(const FreeStates& free);

  /// Projects on the leading vectors of each block. Up to `rounding` of its norm, the result is
  /// exactly free, whatever those vectors are.
  [[nodiscard]] FreeKet nearest(const Vector& ket, Index partition) const;
  [[nodiscard]] double rounding() const;
  /// Of norm 1.
  [[nodiscard]] FreeKet random(Index partition, Random& random) const;

  /// ⟨x|W|x⟩ changes by 2 Re δ†slope + δ†hermitian δ + Re δᵀ symmetric δ, to second order, when x
  /// goes to the free ket nearest to x + directions δ.
  struct Expansion {
    Matrix directions;  ///< orthonormal columns
    Vector slope;
    Matrix hermitian;
    Matrix symmetric;
  };
  [[nodiscard]] Expansion expand(const FreeKet& x, const Matrix& w) const;

  /// Makes each block in turn the best one given the others. Returns ⟨x|Y|x⟩, with x of norm 1.
  double raise(FreeKet& x, const Matrix& y) const;

  [[nodiscard]] Index partitions() const { return std::ssize(shapes_); }

 private:
  /// Two directions that leave the span in different blocks, and their product.
  struct Bend {
    Index first;
    Index second;
    Index product;
    Index entry;  ///< of the inverse of the ket's coefficients
  };
  /// A product of one vector from each basis is named by the index of its digits.
  struct Shape {
    std::vector<std::vector<Index>> offsets;
    std::vector<std::vector<Index>> digits;   ///< for each block, of each index
    std::vector<Index> spanning;              ///< the products of leading vectors
    std::vector<Index> tangent;               ///< those, and the ones with a single other vector
    std::vector<std::vector<Index>> varying;  ///< for each block, those with any vector of it
    std::vector<Bend> bends;
  };

  [[nodiscard]] Shape shape_of(const Dims& dims, const Partition& blocks) const;
  [[nodiscard]] Matrix products(const FreeKet& x, const std::vector<Index>& names) const;
  [[nodiscard]] Matrix basis_of(const Vector& ket, const Shape& shape, std::size_t block) const;

  Index dimension_;
  Index rank_;
  std::vector<Index> all_;
  std::vector<Shape> shapes_;
};

}  // namespace qroof::threshold
