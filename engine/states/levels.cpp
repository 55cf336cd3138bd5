#include "engine/states/levels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/states/families.hpp"

namespace qroof::states {

Index Levels::whole_levels(Index count) const {
  Index end = count;
  while (end < energies.size() && energies(end) - energies(count - 1) <= level_resolution * norm)
    ++end;
  return end;
}

RealVector Levels::boltzmann_weights(double temperature) const {
  RealVector weights = RealVector::Ones(energies.size());
  for (Index i = whole_levels(1); i < energies.size(); ++i)
    weights(i) = temperature > 0 ? std::exp((energies(0) - energies(i)) / temperature) : 0;
  return weights / weights.sum();
}

Levels all_levels(const Matrix& hamiltonian) {
  HermitianEigen eigen = hermitian_eigen(0.5 * (hamiltonian + hamiltonian.adjoint()));
  const double norm = std::max(-eigen.values(0), eigen.values(eigen.values.size() - 1));
  return {std::move(eigen.values), std::move(eigen.vectors), norm};
}

Levels lowest_levels(const OperatorSum& hamiltonian, Index count) {
  // Up to here the dense solver takes a fraction of a second.
  constexpr Index largest_always_dense = 256;
  // Where both solvers can work, the dense one is faster for more than this share of the states.
  constexpr Index dimensions_per_sparse_level = 32;
  const Index d = hamiltonian.dimension();
  std::optional<Levels> levels;
  if (d > largest_always_dense && hamiltonian.matrices.empty()) {
    levels = sparse_levels(hamiltonian, count,
                           std::min(max_sparse_levels, d / dimensions_per_sparse_level));
    if (!levels && d > max_built_dimension) {
      throw InputError(fmt::format(
          "the lowest levels hold more than {} states, or too many of nearly one energy; above "
          "dimension {} they cannot be found",
          max_sparse_levels, max_built_dimension));
    }
  }
  if (!levels) levels = all_levels(hamiltonian.matrix());
  const Index kept = levels->whole_levels(count);
  return {levels->energies.head(kept), levels->kets.leftCols(kept), levels->norm};
}

std::shared_ptr<const Levels> RecentLevels::lowest(const OperatorSum& hamiltonian, Index count) {
  constexpr std::size_t most_remembered = 16;
  constexpr Index most_amplitudes = Index{1} << 24;
  {
    const std::lock_guard lock(mutex_);
    for (const Found& found : recent_) {
      if (found.count == count && found.hamiltonian == hamiltonian) return found.levels;
    }
  }
  auto levels = std::make_shared<const Levels>(lowest_levels(hamiltonian, count));
  const std::lock_guard lock(mutex_);
  recent_.push_front({hamiltonian, count, levels});
  Index amplitudes = 0;
  for (const Found& found : recent_) amplitudes += found.levels->kets.size();
  while (recent_.size() > most_remembered || (recent_.size() > 1 && amplitudes > most_amplitudes)) {
    amplitudes -= recent_.back().levels->kets.size();
    recent_.pop_back();
  }
  return levels;
}

}  // namespace qroof::states
