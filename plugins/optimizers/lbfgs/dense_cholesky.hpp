// Solves a dense real positive system of up to some thousand unknowns, in vector lanes.
//
// The lower triangle is kept in panels of 24 rows, each column of a panel in one piece. That is the
// form in which a matrix product wants both of its factors, so nothing is ever copied.
#pragma once

#include <algorithm>
#include <cmath>
#include <qroof/lanes.hpp>

#include "stored.hpp"

namespace qroof::lbfgs {

class DenseCholesky {
 public:
  /// Write the lower triangle through `entry`, and then call `factor`.
  void reset(Index n) {
    n_ = n;
    singles_ = nullptr;
    panels_ = (n + height - 1) / height;
    l_ = buffer_.get<double>(place(panels_, 0));
    x_ = right_side_.get<double>(height * panels_);
    std::fill_n(tile(panels_ - 1, 0), height * height * panels_, 0.0);
    for (Index p = 0; p + 1 < panels_; ++p) std::fill_n(tile(p, p), height * height, 0.0);
    for (Index i = n; i < height * panels_; ++i) entry(i, i) = 1;
  }
  double& entry(Index row, Index column) {
    return tile(row / height, 0)[column * height + row % height];
  }

  /// Leaves L, but with L⁻ᵀ in the tiles on its diagonal. False if the matrix is not positive.
  bool factor() {
    for (Index first = 0; first < panels_; first += band) {
      throw_if_cancelled();
      const Index end = std::min(first + band, panels_);
      for (Index p = first; p < end; ++p) {
        divide(p, first, p);
        subtract_products(p, p + 1, p, first, p);
        if (!factor_tile(p)) return false;
      }
      const Index groups = (panels_ - end + band - 1) / band;
      const auto for_each_group = [&](auto task) {
        // The longest rows first, so that the threads end together.
        share(groups, [&](Index i) {
          const Index top = end + (groups - 1 - i) * band;
          task(top, std::min(top + band, panels_));
        });
      };
      for_each_group([&](Index top, Index bottom) {
        for (Index p = top; p < bottom; ++p) divide(p, first, end);
      });
      for_each_group([&](Index top, Index bottom) {
        for (Index q = end; q < bottom; ++q)
          subtract_products(std::max(top, q), bottom, q, first, end);
      });
    }
    return true;
  }

  /// From now on, `solve` reads the factor in single precision.
  void round_factor() {
    singles_ = single_buffer_.get<float>(place(panels_, 0));
    share(panels_, [&](Index p) {
      narrow(tile(p, 0), place(p + 1, 0) - place(p, 0), singles_ + place(p, 0));
    });
  }

  void solve(double* x) {
    std::fill(std::copy_n(x, n_, x_), x_ + height * panels_, 0.0);
    const auto substitute = [&](const auto* l) {
      for (Index first = 0; first < panels_; first += band) substitute_down(l, first);
      for (Index first = (panels_ - 1) / band * band; first >= 0; first -= band)
        substitute_up(l, first);
    };
    singles_ != nullptr ? substitute(singles_) : substitute(l_);
    std::copy_n(x_, n_, x);
  }

 private:
  /// Three vectors of the widest kind.
  static constexpr Index height = 24;
  /// This many tiles of a panel stay in the first cache.
  static constexpr Index band = 6;
  /// With fewer panels, handing out the work takes as long as doing it.
  static constexpr Index least_panels_to_share = 20;

  static Index place(Index p, Index q) { return height * height * (p * (p + 1) / 2 + q); }
  [[nodiscard]] double* tile(Index p, Index q) const { return l_ + place(p, q); }

  template <class Task>
  void share(Index count, Task task) const {
    if (panels_ >= least_panels_to_share) return parallel_for(count, task);
    for (Index i = 0; i < count; ++i) task(i);
  }

  /// C = keep · C + sign · A Bᵀ for a tile C, and `depth` columns of two panels. It goes from right
  /// to left, so C may be A if B is lower triangular. Entry (j, d) of B is b[j across + d along].
  template <int W>
  static void add_product(double* c, double keep, double sign, const double* a, const double* b,
                          Index across, Index along, Index depth, bool triangular) {
    constexpr int vectors = 3;
    constexpr int columns = W == 8 ? 8 : 4;  // AVX-512 has 32 registers, the others 16
    for (Index column = height - columns; column >= 0; column -= columns) {
      for (Index row = 0; row < height; row += vectors * W) {
        Lanes<W> totals[vectors * columns];
#pragma GCC unroll 24
        for (int t = 0; t < vectors * columns; ++t) totals[t] = Lanes<W>{};
        for (Index d = 0, end = triangular ? column + columns : depth; d < end; ++d) {
#pragma GCC unroll 24
          for (int t = 0; t < vectors * columns; ++t) {
            totals[t] += b[(column + t / vectors) * across + d * along] *
                         Lanes<W>::load(a + d * height + row + t % vectors * W);
          }
        }
#pragma GCC unroll 24
        for (int t = 0; t < vectors * columns; ++t) {
          double* to = c + (column + t / vectors) * height + row + t % vectors * W;
          (keep * Lanes<W>::load(to) + sign * totals[t]).store(to);
        }
      }
    }
  }

  /// Takes what the columns of the tiles `first` to `end` explain from the tiles (top … bottom, q).
  void subtract_products(Index top, Index bottom, Index q, Index first, Index end) const {
    in_lanes([&]<int W>() {
      for (Index p = top; p < bottom; ++p) {
        add_product<W>(tile(p, q), 1, -1, tile(p, first), tile(q, first), 1, height,
                       (end - first) * height, false);
      }
    });
  }

  /// Turns the tiles `first` to `end` of panel p into those of L.
  void divide(Index p, Index first, Index end) const {
    for (Index q = first; q < end; ++q) {
      if (q > first) subtract_products(p, p + 1, q, first, q);
      in_lanes([&]<int W>() {
        add_product<W>(tile(p, q), 0, 1, tile(p, q), tile(q, q), height, 1, height, true);
      });
    }
  }

  /// y += sign · the sum of `count` columns, each times its entry of x.
  template <int W, class Stored>
  static void add_columns(double* y, double sign, const Stored* columns, const double* x,
                          Index count) {
    Lanes<W> totals[height / W] = {};
    for (Index j = 0; j < count; ++j, columns += height) {
#pragma GCC unroll 12
      for (int v = 0; v < height / W; ++v) totals[v] += x[j] * widen<W>(columns + v * W);
    }
#pragma GCC unroll 12
    for (int v = 0; v < height / W; ++v)
      (Lanes<W>::load(y + v * W) + sign * totals[v]).store(y + v * W);
  }

  /// The transpose: each of `count` entries of x gains sign · its column · y.
  template <int W, class Stored>
  static void add_overlaps(double* x, double sign, const Stored* columns, const double* y,
                           Index count) {
    for (Index j = 0; j < count; ++j, columns += height) {
      Lanes<W> total{};
#pragma GCC unroll 12
      for (int v = 0; v < height / W; ++v)
        total += widen<W>(columns + v * W) * Lanes<W>::load(y + v * W);
      x[j] += sign * sum(total);
    }
  }

  /// The column operations that turn the tile into L turn the identity into L⁻ᵀ.
  [[nodiscard]] bool factor_tile(Index p) const {
    double* l = tile(p, p);
    alignas(64) double inverse[height * height] = {};
    bool positive = true;
    in_lanes([&]<int W>() {
      for (Index j = 0; j < height && positive; ++j) {
        double row[height];
        for (Index d = 0; d < j; ++d) row[d] = l[d * height + j];
        inverse[j * height + j] = 1;
        add_columns<W>(l + j * height, -1, l, row, j);
        add_columns<W>(inverse + j * height, -1, inverse, row, j);
        positive = l[j * height + j] > 0;
        const double scale = 1 / std::sqrt(l[j * height + j]);
        for (Index i = j * height; i < (j + 1) * height; i += W) {
          (scale * Lanes<W>::load(l + i)).store(l + i);
          (scale * Lanes<W>::load(inverse + i)).store(inverse + i);
        }
        std::fill_n(l + j * height, j, 0.0);
      }
    });
    std::copy_n(inverse, height * height, l);
    return positive;
  }

  /// Solves L y = x for the band of panels from `first`.
  template <class Stored>
  void substitute_down(const Stored* l, Index first) {
    const Index end = std::min(first + band, panels_);
    share(first > 0 ? end - first : 0, [&](Index i) {
      in_lanes([&]<int W>() {
        add_columns<W>(x_ + (first + i) * height, -1, l + place(first + i, 0), x_, first * height);
      });
    });
    in_lanes([&]<int W>() {
      for (Index p = first; p < end; ++p) {
        double* own = x_ + p * height;
        add_columns<W>(own, -1, l + place(p, first), x_ + first * height, (p - first) * height);
        double solved[height] = {};
        add_overlaps<W>(solved, 1, l + place(p, p), own, height);
        std::copy_n(solved, height, own);
      }
    });
  }

  /// Solves Lᵀ z = y for that band, and takes its share from the entries before it.
  template <class Stored>
  void substitute_up(const Stored* l, Index first) {
    const Index end = std::min(first + band, panels_);
    in_lanes([&]<int W>() {
      for (Index p = end - 1; p >= first; --p) {
        double* own = x_ + p * height;
        double solved[height] = {};
        add_columns<W>(solved, 1, l + place(p, p), own, height);
        std::copy_n(solved, height, own);
        add_overlaps<W>(x_ + first * height, -1, l + place(p, first), own, (p - first) * height);
      }
    });
    const Index width = first / band;
    share(first > 0 ? band : 0, [&](Index i) {
      in_lanes([&]<int W>() {
        for (Index p = first; p < end; ++p) {
          add_overlaps<W>(x_ + i * width * height, -1, l + place(p, i * width), x_ + p * height,
                          width * height);
        }
      });
    });
  }

  LaneBuffer buffer_;
  LaneBuffer single_buffer_;
  LaneBuffer right_side_;
  double* l_ = nullptr;
  float* singles_ = nullptr;
  double* x_ = nullptr;
  Index n_ = 0;
  Index panels_ = 0;
};

}  // namespace qroof::lbfgs
