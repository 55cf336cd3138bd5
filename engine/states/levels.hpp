// The lowest levels of a Hamiltonian, with every state of a degenerate level.
#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <optional>

#include "engine/states/operators.hpp"

namespace qroof::states {

/// Energies that differ by less than this share of ‖H‖ are one level. Rounding splits a level by
/// less, but a low temperature would magnify that.
inline constexpr double level_resolution = 1e-13;
/// The most states that the sparse solver finds. Each takes a search of its own.
inline constexpr Index max_sparse_levels = 128;

struct Levels {
  RealVector energies;  ///< ascending
  Matrix kets;          ///< as columns
  double norm = 0;      ///< of H; from the sparse solver an estimate, good to a few percent

  /// How many are left of the `count` lowest states and those degenerate with the last of them.
  [[nodiscard]] Index whole_levels(Index count) const;
  /// Proportional to exp(−E/T), with sum 1. T may be 0 or infinite.
  [[nodiscard]] RealVector boltzmann_weights(double temperature) const;
};

/// Every level, from the dense solver.
Levels all_levels(const Matrix& hamiltonian);

/// The `count` lowest states, and those degenerate with the last of them.
Levels lowest_levels(const OperatorSum& hamiltonian, Index count);

/// At least those, by Lanczos' method. Empty if they are more than `most`, or do not converge.
std::optional<Levels> sparse_levels(const OperatorSum& hamiltonian, Index count, Index most);

/// Roughly what `sparse_levels` takes.
double bytes_for_sparse_levels(Index dimension, Index count);

/// `lowest_levels` with a memory of its last answers, since the points of a study often share their
/// Hamiltonian. Safe to use from several threads.
class RecentLevels {
 public:
  std::shared_ptr<const Levels> lowest(const OperatorSum& hamiltonian, Index count);

 private:
  struct Found {
    OperatorSum hamiltonian;
    Index count;
    std::shared_ptr<const Levels> levels;
  };

  std::mutex mutex_;
  std::list<Found> recent_;
};

}  // namespace qroof::states
