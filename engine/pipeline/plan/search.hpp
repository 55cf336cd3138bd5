// The keys of `find`: what to look for, and over which ranges.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "engine/states/described/node.hpp"

namespace qroof::pipeline {

using namespace described;

/// In the order of `goal_names`.
enum class Goal : std::uint8_t { zero, maximum, minimum };
inline constexpr std::array goal_names{"zero", "maximum", "minimum"};

/// For each name that is searched, the share of the way through its range, from 0 to 1.
using Shares = std::vector<double>;

struct SearchRange {
  std::string name;
  double from = 0;
  double to = 0;
  bool logarithmic = false;

  [[nodiscard]] double at(double share) const;
  /// How fast the name changes with the share; positive.
  [[nodiscard]] double rate(double share) const;
};

struct Search {
  /// From an experiment that has `find`, and these quantities.
  Search(const Node& experiment, const std::vector<std::string>& quantities);

  [[nodiscard]] std::vector<std::string> names() const;
  /// "T = 1.08202, h = 2"
  [[nodiscard]] std::string describe(const Shares& at) const;

  Goal goal = Goal::zero;
  std::vector<SearchRange> ranges;
  std::size_t quantity = 0;
  std::size_t count = 0;  ///< of the samples that it starts with
  double tolerance = 1;   ///< as a share
};

/// Empty without `find`.
std::vector<std::string> searched_names(const Node& experiment);

}  // namespace qroof::pipeline
