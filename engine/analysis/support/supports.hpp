// The support of each side of a cut: the span of the eigenvectors of its reduced state. Every ket
// in the range of ρ lies in the product of the two, which for a low rank is far smaller than the
// space.
#pragma once

#include <array>
#include <vector>

#include "engine/core/roof/spectrum.hpp"

namespace qroof::support {

/// A state with the eigenvalues of another, on two parties, and its eigenvectors in the same order.
struct Projection {
  Dims dims;
  Spectrum spectrum;
};

class Supports {
 public:
  /// `sides` is 0 or 1 for each subsystem. All eigenvectors count alike, whatever their weight,
  /// since a member of a decomposition may be any of them.
  Supports(const Spectrum& state, const Dims& dims, const std::vector<Index>& sides);

  /// The fewest dimensions of each side that leave out no more than this weight.
  [[nodiscard]] Dims dims_without(double weight) const;
  /// The weight that the heaviest `dims` of both sides leave out, at most.
  [[nodiscard]] double weight_outside(const Dims& dims) const;
  /// The state on the heaviest `dims` of both sides, which must leave out little.
  [[nodiscard]] Projection project(const Dims& dims) const;

 private:
  RealVector eigenvalues_;
  Matrix amplitudes_;  ///< each eigenvector as a matrix from side 1 to side 0, side by side
  std::array<Spectrum, 2> reduced_;
};

}  // namespace qroof::support
