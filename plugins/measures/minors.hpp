// Σ μᵢμⱼ over pairs of Schmidt weights, in vector lanes and with no eigenproblem. It is the sum of
// the squared 2 × 2 minors of the coefficient matrix, or of the squared areas that its rows span.
#pragma once

#include <qroof/lanes.hpp>
#include <qroof/schmidt.hpp>

namespace qroof::minors {

/// Returns Σ μᵢμⱼ. If `Differentiate`, adds its gradient times weight/2 to `slope`.
template <bool Differentiate, int W>
Lanes<W> sum_of_squares(const Cut& cut, const ComplexLanes<W>* state, const Lanes<W>& weight,
                        ComplexLanes<W>* slope) {
  using Z = ComplexLanes<W>;
  const Index m = cut.cols();
  Lanes<W> total{};
  for (Index a = 0; a + 1 < cut.rows(); ++a) {
    const std::int64_t* x = cut.order() + a * m;
    Lanes<W> xx{};
    for (Index j = 0; j < m; ++j) xx += norm(state[x[j]]);
    Lanes<W> heights{};
    for (Index b = a + 1; b < cut.rows(); ++b) {
      const std::int64_t* y = cut.order() + b * m;
      Lanes<W> yy{};
      Z xy{};
      for (Index j = 0; j < m; ++j) {
        yy += norm(state[y[j]]);
        xy.add_conj_product(state[x[j]], state[y[j]]);
      }
      // Squaring y's part across x keeps the digits that |x|²|y|² − |⟨x|y⟩|² would lose.
      for (Index j = 0; j < m; ++j) {
        const Z across = xx * state[y[j]] - xy * state[x[j]];
        heights += norm(across);
        if constexpr (Differentiate) {
          slope[y[j]] += weight * across;
          slope[x[j]] += weight * (yy * state[x[j]] - conj(xy) * state[y[j]]);
        }
      }
    }
    total += heights / (xx + 1e-150);
  }
  return total;
}

}  // namespace qroof::minors
