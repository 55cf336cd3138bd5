#include "engine/analysis/support/supports.hpp"

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>
#include <qroof/stiefel.hpp>

#include "engine/core/base/cancellation.hpp"
#include "engine/states/ensemble.hpp"

namespace qroof::support {

Supports::Supports(const Spectrum& state, const Dims& dims, const std::vector<Index>& sides)
    : eigenvalues_(state.values) {
  const Matrix even_mixture = state.vectors / std::sqrt(static_cast<double>(state.rank()));
  for (const Index side : {1, 0}) {
    std::vector<Index> subsystems;
    for (Index s = 0; s < std::ssize(sides); ++s) {
      if (sides[s] == side) subsystems.push_back(s);
    }
    amplitudes_ = states::kets_of_subsystems(even_mixture, dims, subsystems);
    reduced_.at(side) = states::spectrum_of_kets(amplitudes_, {.input_may_be_rounded = false});
  }
}

Dims Supports::dims_without(double weight) const {
  Dims dims;
  for (const Spectrum& side : reduced_) {
    Index kept = side.rank();
    for (double dropped = 0; kept > 1 && (dropped += side.values(kept - 1)) <= weight;) --kept;
    dims.push_back(kept);
  }
  return dims;
}

double Supports::weight_outside(const Dims& dims) const {
  return 2 - reduced_[0].values.head(dims[0]).sum() - reduced_[1].values.head(dims[1]).sum();
}

Projection Supports::project(const Dims& dims) const {
  // A measure may refuse a party of one level.
  Projection projection{{std::max<Index>(dims[0], 2), std::max<Index>(dims[1], 2)}, {}};
  Matrix& vectors = projection.spectrum.vectors;
  vectors.setZero(total_dimension(projection.dims), eigenvalues_.size());
  const Matrix second_basis = reduced_[1].vectors.leftCols(dims[1]).conjugate();
  const Index width = second_basis.rows();
  Matrix half;
  Matrix block;
  multiply(reduced_[0].vectors.leftCols(dims[0]), amplitudes_, half, Product::adjoint_a);
  for (Index j = 0; j < vectors.cols(); ++j) {
    multiply(half.middleCols(j * width, width), second_basis, block);
    for (Index a = 0; a < dims[0]; ++a) {
      for (Index b = 0; b < dims[1]; ++b) vectors(a * projection.dims[1] + b, j) = block(a, b);
    }
  }
  Cancellation::throw_if_requested();
  orthonormalize(vectors);
  projection.spectrum.values = eigenvalues_;
  return projection;
}

}  // namespace qroof::support
