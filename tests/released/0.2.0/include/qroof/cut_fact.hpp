// `facts::concave_in_schmidt_weights`, as provers and checks read it.
#pragma once

#include <qroof/measure.hpp>
#include <stdexcept>
#include <vector>

namespace qroof::inline sdk::facts {

struct CutFact {
  Index rows = 0;
  Index cols = 0;
  std::vector<Index> order{};  ///< where entry (i, j) stands in the state, at i · cols + j
};

/// Throws std::invalid_argument if it is malformed.
inline CutFact read_cut_fact(const Fact& fact, Index dimension) {
  const std::vector<double>& x = fact.numbers;
  const auto d = static_cast<double>(dimension);
  bool fits = std::ssize(x) == dimension + 2 && x[0] >= 1 && x[1] >= 1 && x[0] * x[1] == d;
  CutFact cut;
  if (fits) {
    std::vector<bool> seen(dimension);
    for (auto place = x.begin() + 2; fits && place != x.end(); ++place) {
      fits = *place >= 0 && *place < d && !seen[cut.order.emplace_back(static_cast<Index>(*place))];
      if (fits) seen[cut.order.back()] = true;
    }
    cut.rows = static_cast<Index>(x[0]);
    cut.cols = static_cast<Index>(x[1]);
  }
  if (fits && cut.rows * cut.cols == dimension) return cut;
  throw std::invalid_argument("the cut that the measure declares does not fit the state");
}

}  // namespace qroof::inline sdk::facts
