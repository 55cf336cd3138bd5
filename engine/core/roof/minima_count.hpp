// How much of a landscape is still unseen. By Good and Turing, the chance that one more walk ends
// in a new minimum is about the share of walks that ended in a minimum of their own.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/core/roof/walkers.hpp"

namespace qroof::roof {

/// Minima are told apart by their excess, so that those related by a symmetry count as one.
class MinimaCount {
 public:
  /// `ends` are those of `walks` walks that did not reach a member.
  void add(const Minima& ends, Index walks, double tolerance) {
    walks_ += walks;
    // One that touches the witness is as good as a member.
    for (const double excess : ends.excess) {
      if (excess > tolerance) excesses_.push_back(excess);
    }
    std::sort(excesses_.begin(), excesses_.end());
  }

  /// Of the minima with an excess below `ceiling`.
  [[nodiscard]] double unseen_share(double ceiling = INFINITY) const {
    // Walkers find an excess to about this, relative to its size.
    constexpr double same_minimum = 3e-4;
    const auto apart = [&](std::size_t i) {
      return i == 0 || i == excesses_.size() ||
             excesses_[i] - excesses_[i - 1] > same_minimum * excesses_[i];
    };
    double seen_once = 0;
    for (std::size_t i = 0; i < excesses_.size() && excesses_[i] < ceiling; ++i)
      seen_once += apart(i) && apart(i + 1) ? 1 : 0;
    return seen_once / static_cast<double>(std::max<Index>(walks_, 1));
  }

 private:
  std::vector<double> excesses_;
  Index walks_ = 0;
};

}  // namespace qroof::roof
