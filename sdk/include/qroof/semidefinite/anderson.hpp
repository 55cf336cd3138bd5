// Anderson's acceleration of an iteration z ← z + move(z): the next point is the mixture of recent
// ones whose moves cancel best.
#pragma once

#include <algorithm>
#include <qroof/host.hpp>
#include <qroof/semidefinite/positive_system.hpp>
#include <qroof/types.hpp>

namespace qroof::inline sdk::semidefinite {

class Anderson {
 public:
  void restart(Index size, Index depth) {
    changes_.resize(size, depth);
    steps_.resize(size, depth);
    gram_.resize(depth, depth);
    overlaps_.resize(depth);
    forget();
  }
  void forget() { seen_ = 0; }
  [[nodiscard]] bool empty() const { return seen_ == 0; }

  void record(const RealVector& z, const RealVector& move, const RealVector& next_z,
              const RealVector& next_move) {
    const Index newest = seen_++ % steps_.cols();
    const Index count = held();
    RealMatrix partial(count + 1, chunks());
    for_each_chunk([&](Index chunk, Index start, Index length) {
      const auto part = [&](const RealVector& x) { return x.segment(start, length); };
      auto change = changes_.col(newest).segment(start, length);
      change = part(next_move) - part(move);
      steps_.col(newest).segment(start, length) = part(next_z) - part(z) + change;
      for (Index j = 0; j < count; ++j) {
        partial(j, chunk) = changes_.col(j).segment(start, length).dot(change);
      }
      partial(count, chunk) = change.dot(part(next_move));
    });
    const RealVector dots = partial.rowwise().sum();
    for (Index j = 0; j < count; ++j) {
      gram_(j, newest) = gram_(newest, j) = dots(j);
      overlaps_(j) = j == newest ? dots(count) : overlaps_(j) + dots(j);
    }
  }

  void propose(const RealVector& z, const RealVector& move, RealVector& next_z) const {
    const RealVector mixture = least_squares();
    next_z.resize(z.size());
    for_each_chunk([&](Index /*chunk*/, Index start, Index length) {
      auto next = next_z.segment(start, length);
      next = z.segment(start, length) + move.segment(start, length);
      for (Index j = 0; j < mixture.size(); ++j) {
        next -= mixture(j) * steps_.col(j).segment(start, length);
      }
    });
  }

 private:
  /// It fits the first cache, and does not depend on the threads, so that the sums do not.
  static constexpr Index chunk_size = 2048;

  [[nodiscard]] Index held() const { return std::min(seen_, steps_.cols()); }
  [[nodiscard]] Index chunks() const { return (steps_.rows() + chunk_size - 1) / chunk_size; }

  template <class Task>
  void for_each_chunk(Task task) const {
    parallel_for(chunks(), [&](Index chunk) {
      task(chunk, chunk * chunk_size, std::min(chunk_size, steps_.rows() - chunk * chunk_size));
    });
  }

  [[nodiscard]] RealVector least_squares() const {
    // Keeps the mixture bounded where the changes are nearly dependent.
    constexpr double damping = 1e-8;
    const Index count = held();
    if (count == 0) return {};
    RealMatrix gram = gram_.topLeftCorner(count, count);
    gram.diagonal().array() += damping * gram.trace();
    return PositiveSystem(gram).solve(overlaps_.head(count));
  }

  RealMatrix changes_;  ///< of the move
  RealMatrix steps_;    ///< of z + move
  RealMatrix gram_;
  RealVector overlaps_;  ///< of the changes with the latest move
  Index seen_ = 0;
};

}  // namespace qroof::inline sdk::semidefinite
