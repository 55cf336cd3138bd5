// The three-tangle τ and its square root, which differ only in the last step.
#pragma once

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

}  // namespace qroof::three_tangle
