// The visibility up to which a state is proved to be a mixture of free states. The proof is a sum σ
// over exactly free kets. What it misses of the state fits into a ball of free states about 1/d.
#pragma once

#include <qroof/free_states.hpp>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof::threshold {

/// Free kets x, with σ = Σ |x⟩⟨x| near ρ plus a multiple of 1. With none, only the ball is used.
struct FreeMixture {
  Matrix kets{};                    ///< one a row
  std::vector<Index> partitions{};  ///< over which each is a product
};

/// The Frobenius radius about 1/d within which every state is a mixture of free ones.
double free_radius(const FreeStates& free);

/// The traceless part of Σ |row⟩⟨row|.
Matrix traceless_sum(const Matrix& rows);
/// A less the multiple of 1 that has its trace.
Matrix traceless(Matrix a);
/// Re tr A†B
double real_overlap(const Matrix& a, const Matrix& b);

/// Proved for every state within `error` of ρ in Frobenius norm. It may exceed 1. Throws an
/// InputError if the mixture is malformed.
double visibility_from_below(const Matrix& rho, double error, const FreeStates& free,
                             const FreeMixture& mixture);

}  // namespace qroof::threshold
