#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

namespace qroof::bench {

template <class Call>
double seconds_of(Call call) {
  const auto start = std::chrono::steady_clock::now();
  call();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

/// Seconds a call: the median of `rounds` timings of `calls` calls.
template <class Call>
double typical_seconds(int rounds, int calls, Call call) {
  std::vector<double> times(rounds);
  for (double& time : times) {
    time = seconds_of([&] {
             for (int i = 0; i < calls; ++i) call();
           }) /
           calls;
  }
  return median(times);
}

}  // namespace qroof::bench
