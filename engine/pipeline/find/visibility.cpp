#include "engine/pipeline/find/visibility.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/core/kernels/eigen.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::pipeline {

Spectrum locally_filtered(const Spectrum& state, const Dims& dims) {
  // Of all filters together. It lifts the state's rounding of 1e-14 to 1e-9 at most.
  constexpr double largest_gain = 1e5;
  const double least_weight = std::pow(largest_gain, -1 / static_cast<double>(dims.size()));
  Matrix rho = state.density_matrix();
  for (Index s = 0; s < std::ssize(dims); ++s) {
    std::vector<Index> others;
    for (Index other = 0; other < std::ssize(dims); ++other) {
      if (other != s) others.push_back(other);
    }
    const HermitianEigen marginal = hermitian_eigen(partial_trace(rho, dims, others));
    const std::vector<Index> levels = basis_offsets(dims, {s});
    Matrix filter = Matrix::Zero(rho.rows(), rho.rows());
    for (const Index rest : basis_offsets(dims, others)) {
      for (Index i = 0; i < dims[s]; ++i) {
        for (Index j = 0; j < dims[s]; ++j) {
          filter(rest + levels[i], rest + levels[j]) =
              std::conj(marginal.vectors(j, i)) / std::sqrt(marginal.values[i] + least_weight);
        }
      }
    }
    const Matrix half = filter.lazyProduct(rho);
    rho = half.lazyProduct(filter.adjoint());
    rho /= rho.trace().real();
  }
  return density_eig(rho, {.input_may_be_rounded = false});
}

double visibility_of(const Spectrum& state, const FreeStates& free, const SolveOptions& options) {
  const Index d = state.dimension();
  if (free.dims.size() != 2 || d > 6 || free.holds_every_ket())
    return free_visibility(state, free, options);
  Matrix transposed = state.density_matrix();
  const Index block = free.dims[1];
  for (Index i = 0; i < d; i += block) {
    for (Index j = 0; j < d; j += block) transposed.block(i, j, block, block).transposeInPlace();
  }
  const double least = hermitian_eigen(transposed, false).values[0];
  constexpr double highest = 100;  // the maximally mixed state has no limit
  return 1 / std::max(1 - static_cast<double>(d) * least, 1 / highest);
}

}  // namespace qroof::pipeline
