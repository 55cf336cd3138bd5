// The three-tangle τ and its square root, which differ only in the last step.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <qroof/lanes.hpp>
#include <qroof/measure.hpp>

namespace qroof::three_tangle {

inline void require_three_qubits(const Setup& setup) {
  if (setup.dims() != Dims{2, 2, 2}) throw std::invalid_argument("it needs three qubits, 2,2,2");
}

/// τ = 4 |d₁ − 2d₂ + 4d₃|, with that polynomial written as the discriminant t² − 4pq.
template <bool Root>
void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) {
  in_lanes([&]<int W>() {
    using Z = ComplexLanes<W>;
    for (Index i = 0; i < psi.rows(); i += W) {
      const Index count = psi.rows() - i;
      const auto load = [&](Index j) { return Z::load(psi.data() + j * psi.rows() + i, count); };
      const Z a = load(0), b = load(1), c = load(2), d = load(3);
      const Z e = load(4), f = load(5), g = load(6), h = load(7);
      const Z t = a * h - b * g - c * f + d * e;
      const Z p = a * d - b * c;
      const Z q = e * h - f * g;
      const Z discriminant = t * t - 4 * (p * q);
      const Lanes<W> size = sqrt(norm(discriminant));
      const Lanes<W> value = Root ? 2 * sqrt(size) : 4 * size;
      value.store(values.data() + i, count);
      if (gradients == nullptr) continue;

      // The floor makes the gradient 0, not 0/0, where τ = 0.
      const Z outer = ((Root ? 2 : 4) / ((Root ? size * value : size) + 1e-150)) * discriminant;
      const Z by_t = 2 * (outer * conj(t));
      const Z by_p = -4 * (outer * conj(q));
      const Z by_q = -4 * (outer * conj(p));
      const auto store = [&](Index j, double sign, const Z& with_t, const Z& by, const Z& with) {
        (sign * (by_t * conj(with_t) + by * conj(with))).store(&(*gradients)(i, j), count);
      };
      store(0, 1, h, by_p, d);
      store(1, -1, g, by_p, c);
      store(2, -1, f, by_p, b);
      store(3, 1, e, by_p, a);
      store(4, 1, d, by_q, h);
      store(5, -1, c, by_q, g);
      store(6, -1, b, by_q, f);
      store(7, 1, a, by_q, e);
    }
  });
}

/// The roof of √τ on the GHZ-symmetric state with GHZ± weights `plus` ≥ `minus`: the share of GHZ
/// on the line from GHZ through the state to the edge of the W class. Siewert and Eltschka,
/// Phys. Rev. Lett. 108, 230502 (2012).
inline double symmetric_root_tangle(double plus, double minus) {
  // With x = (plus − minus)/2 and y = plus + minus, GHZ is at (1/2, 1), and the edge is this curve.
  const auto edge = [](double v) {
    return std::array{(std::pow(v, 5) + 8 * std::pow(v, 3)) / (8 * (4 - v * v)),
                      0.25 + 0.75 * (4 - v * v - std::pow(v, 4)) / (4 - v * v)};
  };
  const double across = 0.5 - (plus - minus) / 2;
  const double down = std::max(0.0, 1 - plus - minus);
  double low = 0;
  double high = 1;
  for (int step = 0; step < 52; ++step) {
    const double middle = (low + high) / 2;
    const auto [x, y] = edge(middle);
    (across * (1 - y) < down * (0.5 - x) ? low : high) = middle;
  }
  const auto [x, y] = edge(low);
  return std::max(0.0, 1 - (across + down) / (0.5 - x + 1 - y));
}

/// A lower bound on the roof of √τ. Symmetrising cannot raise it, and neither do the bit flips and
/// the phase that choose the best of the GHZ states in the computational basis.
inline double root_lower_bound(ConstMatrixView factor) {
  double best = 0;
  for (Index i = 0; i < 4; ++i) {
    const double mean = (factor.col(i).squaredNorm() + factor.col(7 - i).squaredNorm()) / 2;
    const double coherence = std::abs(factor.col(i).dot(factor.col(7 - i)));
    best = std::max(best, symmetric_root_tangle(mean + coherence, mean - coherence) - 1e-13);
  }
  return best;
}

}  // namespace qroof::three_tangle
