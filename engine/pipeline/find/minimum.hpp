// A local minimum on the unit cube, from values alone. It may lie on a kink, or on the boundary.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <vector>

namespace qroof::pipeline {

struct MinimumSettings {
  std::size_t dimension = 1;
  std::size_t count = 0;  ///< of the samples to start with
  double tolerance = 0;
  double noise = 0;  ///< values that differ by less cannot be told apart
};

struct Minimum {
  std::vector<double> at;
  std::optional<double> error;  ///< an estimate; none if other places nearby are as low
  std::size_t minima_seen = 1;  ///< this and the samples only in one dimension
  std::map<double, double> samples;
};

Minimum find_minimum(const std::function<double(const std::vector<double>&)>& f,
                     const MinimumSettings& settings);

}  // namespace qroof::pipeline
