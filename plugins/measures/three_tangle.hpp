// The three-tangle τ and its square root, which differ only in the last step.
#pragma once

#include <cmath>
#include <qroof/facts.hpp>
#include <qroof/ghz_filter_search.hpp>
#include <qroof/lanes.hpp>
#include <qroof/measure.hpp>

#include "witnesses.hpp"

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

/// A quartic that is at most 1 on unit kets has a gradient of at most this there (Kellogg).
inline constexpr double steepest = 4;

/// The filters that bound the roof of √τ. Every solve waits for them, so the search is short, and
/// shortest where it finds nothing.
inline ghz::FilterSearch short_search(ConstMatrixView factor) {
  constexpr int sweeps = 2;
  constexpr int steps_to_find = 10;
  constexpr int steps_to_raise = 40;
  // Filters magnify the rounding of ρ's eigendecomposition, which must not pass for a tangle.
  constexpr double noise = 1e-15;
  ghz::FilterSearch search(ghz::rows_of(factor), noise);
  search.climb(search.natural_start(sweeps), steps_to_find, steps_to_raise);
  ghz::FilterSearch unfiltered(ghz::rows_of(factor), 0);
  unfiltered.try_basis_frames();
  return search.bound() > unfiltered.bound() ? search : unfiltered;
}

/// On the roofs of √τ.
inline Bounds root_bounds(ConstMatrixView factor) {
  if (factor.rows() > 1) return {short_search(factor).bound(), 1};
  RealVector tangle(1);
  evaluate<false>(factor, view(tangle), nullptr);
  const double error = steepest * facts::ket_rounding(8);
  return {std::sqrt(std::max(0.0, tangle(0) - error)), std::sqrt(tangle(0) + error)};
}

/// F†AF/D of <qroof/ghz_witness.hpp>, a witness of √τ.
inline Matrix root_witness(ConstMatrixView factor) {
  // A steeper tangent gains less than this cubed, and loses more to rounding.
  constexpr double least_v = 1e-3;
  const ghz::FilterSearch search = short_search(factor);
  if (!(search.bound() > 0)) return {};
  const ghz::Filters& filters = search.filters();
  ghz::Kets images;
  const ghz::Tangent tangent{
      std::max(least_v, ghz::appraise(filters, ghz::rows_of(factor), 0, images).tangent.v)};
  Matrix filter(8, 8);
  Matrix pulled(8, 8);
  for (int j = 0; j < 8; ++j) {
    ghz::Ket ket{};
    ket[j] = 1;
    ket = ghz::filtered(filters, ket);
    std::copy_n(ket.begin(), 8, &filter(0, j));
    std::copy_n(tangent.times(ket).begin(), 8, &pulled(0, j));
  }
  Matrix form;
  multiply(filter, pulled, form, Product::adjoint_a);
  // ‖A‖ is the penalty on the rest. Each entry of F is a product of three numbers.
  const double error = rounding::sum_error(24, 2 * tangent.rest * ghz::squared_norm(filters));
  const double scale = 1 / ghz::determinants_from_above(filters);
  return affine_from_below(scale, form, -scale * error);
}

}  // namespace qroof::three_tangle
