// The places on [0, 1] at which a function changes sign, or vanishes and stays zero.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <vector>

namespace qroof::pipeline {

struct CrossingSettings {
  std::size_t count = 0;  ///< of the even samples to start with
  double tolerance = 0;
  double noise = 0;        ///< a value within this cannot be told from zero
  bool is_signed = false;  ///< if not, a negative value is just one that is safely zero
};

struct Crossing {
  double at = 0;
  double error = 0;  ///< an estimate
  int before = 0;    ///< the function's sign on each side; 0 also beyond an end of the range
  int after = 0;
};

struct Crossings {
  std::vector<Crossing> found;  ///< in order; an end of the range only if there is nothing else
  /// Where the function sinks into the noise without heading for a zero, as exp(−x) does.
  std::vector<double> fades;
  std::map<double, double> samples;
};

Crossings find_crossings(const std::function<double(double)>& f, const CrossingSettings& settings);

}  // namespace qroof::pipeline
