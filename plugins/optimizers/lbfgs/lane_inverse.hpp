// Inverts real symmetric matrices of an even size, one in each vector lane, after a shift that
// makes them positive.
//
// A triangular matrix is kept by pairs of rows: entry i of pair j holds rows 2j and 2j + 1 of
// column i, as the two parts of a ComplexLanes. Two rows at a time halve the loads, and overlap the
// sums.
#pragma once

#include <qroof/lanes.hpp>

#include "stored.hpp"

namespace qroof::lbfgs {

template <int W>
class LaneInverse {
 public:
  using Real = Lanes<W>;
  using Pair = ComplexLanes<W>;

  /// In pairs, for the size 2r.
  static constexpr Index triangle(Index r) { return r * (r + 1); }

  /// `root` holds the triangle R, where RᵀR is the inverse.
  LaneInverse(Index r, Pair* root) : r_(r), root_(root) {}

  /// Finds R for H + shift, with a shift of at least `damping`. It reads entry (i, j) of H, for
  /// i ≥ j, at h[2r j + i]. `work` holds 2r pairs.
  bool find_root(const Real* h, double damping, Pair* work) {
    constexpr double rounding_of_trace = 1e-13;
    constexpr int most_attempts = 40;
    Real trace{};
    for (Index j = 0; j < 2 * r_; ++j) trace += copysign(h[j * (2 * r_ + 1)], Real::all(1));
    // Twice a shift that is enough keeps the block well away from singular.
    Real shift = rounding_of_trace * trace + damping / 2;
    for (int attempt = 0; !factor(h, shift); ++attempt) {
      if (attempt == most_attempts) return false;
      const Real last = rows(r_ - 1)[2 * r_ - 1].im;
      for (int lane = 0; lane < W; ++lane) {
        if (!(last[lane] < largest_inverse_pivot)) shift.raw[lane] *= 4;
      }
    }
    factor(h, 2 * shift);
    invert_factor(work);
    return true;
  }

  /// The whole inverse, 2r × 2r, in place of h.
  void expand(Real* h) const {
    const Index n = 2 * r_;
    for (Index a = 0; a < n; a += 2) {
      for (Index b = 0; b <= a; b += 2) {
        Pair first{};
        Pair second{};
        for (Index j = a / 2; j < r_; ++j) {
          const Pair* row = rows(j);
          const Pair left{row[a].re, row[a + 1].re};
          const Pair below{row[a].im, row[a + 1].im};
          first += row[b].re * left + row[b].im * below;
          second += row[b + 1].re * left + row[b + 1].im * below;
        }
        h[a * n + b] = h[b * n + a] = first.re;
        h[(a + 1) * n + b] = h[b * n + a + 1] = first.im;
        h[a * n + b + 1] = h[(b + 1) * n + a] = second.re;
        h[(a + 1) * n + b + 1] = h[(b + 1) * n + a + 1] = second.im;
      }
    }
  }

  /// y = RᵀR x, in one pass over a copy of R.
  template <class Stored>
  static void apply(Index r, const Stored* root, const Real* x, Real* y) {
    for (Index j = 0; j < r; ++j) {
      const auto entry = [row = root + 2 * W * triangle(j)](Index i) {
        return Pair{widen<W>(row + 2 * W * i), widen<W>(row + 2 * W * i + W)};
      };
      Pair even{};
      Pair odd{};
      for (Index i = 0; i <= 2 * j; i += 2) {
        even += x[i] * entry(i);
        odd += x[i + 1] * entry(i + 1);
      }
      const Pair image = even + odd;
      y[2 * j] = y[2 * j + 1] = Real{};
      for (Index i = 0; i <= 2 * j + 1; ++i) y[i] += real_dot(image, entry(i));
    }
  }

 private:
  /// A pivot that is not positive gives infinity or NaN, in every later entry of its lane.
  static constexpr double largest_inverse_pivot = 1e99;

  [[nodiscard]] Pair* rows(Index j) const { return root_ + triangle(j); }

  /// L of H + shift = LLᵀ, with the inverses on its diagonal.
  bool factor(const Real* h, const Real& shift) {
    const Index n = 2 * r_;
    for (Index j = 0; j < r_; ++j) {
      Pair* own = rows(j);
      for (Index c = 0; c <= j; ++c) {
        const Pair* other = rows(c);
        const Real* given = h + 2 * c * n + 2 * j;
        Pair first{given[0], given[1]};
        Pair second{given[n], given[n + 1]};
        for (Index p = 0; p < 2 * c; ++p) {
          first -= other[p].re * own[p];
          second -= other[p].im * own[p];
        }
        if (c < j) {
          own[2 * c] = other[2 * c].re * first;
          own[2 * c + 1] = other[2 * c + 1].im * (second - other[2 * c].im * own[2 * c]);
          continue;
        }
        const Real inverse = 1 / sqrt(first.re + shift);
        const Real below = inverse * first.im;
        own[2 * j] = {inverse, below};
        own[2 * j + 1] = {Real{}, 1 / sqrt(second.im + shift - below * below)};
      }
    }
    return sum(rows(r_ - 1)[n - 1].im) < largest_inverse_pivot;
  }

  /// R = L⁻¹ in place, from the top down.
  void invert_factor(Pair* totals) {
    for (Index j = 0; j < r_; ++j) {
      Pair* own = rows(j);
      for (Index i = 0; i < 2 * j; ++i) totals[i] = Pair{};
      for (Index c = 0; c < j; ++c) {
        const Pair* other = rows(c);
        const Pair first = own[2 * c];
        const Pair second = own[2 * c + 1];
        for (Index i = 0; i <= 2 * c + 1; ++i)
          totals[i] = totals[i] - other[i].re * first - other[i].im * second;
      }
      const Real top = own[2 * j].re;
      const Real below = own[2 * j].im;
      const Real bottom = own[2 * j + 1].im;
      for (Index i = 0; i < 2 * j; ++i) {
        const Real upper = top * totals[i].re;
        own[i] = {upper, bottom * (totals[i].im - below * upper)};
      }
      own[2 * j].im = -(bottom * below * top);
    }
  }

  Index r_;
  Pair* root_;
};

}  // namespace qroof::lbfgs
