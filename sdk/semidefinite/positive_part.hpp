// The nearest positive semidefinite matrix, which is nearly all the cost of the solver. Householder
// reflections make the matrix tridiagonal. Then only the eigenvectors of the rarer sign are formed,
// in strips that stay in the cache. No proof rests on this file.
#pragma once

#include <algorithm>
#include <cmath>
#include <qroof/lanes.hpp>
#include <qroof/semidefinite/packing.hpp>
#include <vector>

#include "tridiagonal.hpp"

namespace qroof::inline sdk::semidefinite {

/// W numbers that are complex or real. In memory the imaginary parts lie `plane` further on.
template <int W, bool IsComplex>
struct Numbers {
  Lanes<W> re{};
  Lanes<W> im{};

  static Numbers load(const double* x, Index plane) {
    return {Lanes<W>::load(x), IsComplex ? Lanes<W>::load(x + plane) : Lanes<W>{}};
  }
  static Numbers all(const double* x, Index plane) {
    return {Lanes<W>::all(*x), Lanes<W>::all(IsComplex ? x[plane] : 0)};
  }
  void store(double* x, Index plane) const {
    re.store(x);
    if constexpr (IsComplex) im.store(x + plane);
  }
  /// Adds ā b if `Conjugate`, and else a b.
  template <bool Conjugate>
  void add(const Numbers& a, const Numbers& b) {
    re += a.re * b.re;
    if constexpr (IsComplex) {
      const Lanes<W> a_im = Conjugate ? -a.im : a.im;
      re -= a_im * b.im;
      im = im + a.re * b.im + a_im * b.re;
    }
  }
  Numbers operator-() const { return {-re, -im}; }
};

/// Call `reduce`, then `expand` for each strip on any threads, then `assemble`.
class PositivePart {
 public:
  /// For packed n × n matrices, Hermitian or real.
  PositivePart(Index n, bool hermitian)
      : n_(n),
        hermitian_(hermitian),
        plane_((n + widest - 1) / widest * widest),
        stride_(hermitian ? 2 * plane_ : plane_),
        tridiagonal_(n),
        phases_(n) {
    tridiagonal_.beside.setZero();
  }

  void reduce(const ConstPacked& packed) {
    size_ = packed.norm();
    load(packed.data(), size_ > 0 ? 1 / size_ : 0);
    in_lanes([&]<int W>() { hermitian_ ? reflect<W, true>() : reflect<W, false>(); });
    tridiagonal_.diagonalise();
    const RealVector& values = tridiagonal_.diagonal;
    from_negative_ = (values.array() < 0).count() < (values.array() > 0).count();
    chosen_.clear();
    for (Index i = 0; i < n_; ++i) {
      if (from_negative_ ? values(i) < 0 : values(i) > 0) chosen_.push_back(i);
    }
    if (factor_.size() == 0) factor_.resize(n_, n_ / 2 + 2 * widest);
    strip_memory_.get<double>(strips() * strip_size());
  }

  /// Of the matrix that was reduced.
  [[nodiscard]] double least_eigenvalue() const { return size_ * tridiagonal_.diagonal.minCoeff(); }

  [[nodiscard]] Index strips() const { return (std::ssize(chosen_) + width() - 1) / width(); }

  void expand(Index strip) {
    in_lanes([&]<int W>() { hermitian_ ? expand<W, true>(strip) : expand<W, false>(strip); });
  }

  void assemble(const ConstPacked& packed, Packed part) {
    const Index count = std::ssize(chosen_);
    const auto factor = factor_.leftCols(hermitian_ ? count : (count + 1) / 2);
    if (count == 0) {
      part.setZero();
    } else {
      multiply(factor, factor, product_, Product::adjoint_b | Product::upper_result);
      pack_into(product_, part);
    }
    if (from_negative_) part += packed;
  }

 private:
  static constexpr Index widest = 8;
  /// Columns of working memory, after the matrix and the reflections.
  enum Spare : Index { product, dots, partner, zeros, spares };

  static Index width() { return 2 * std::min(host().lanes, widest); }
  [[nodiscard]] Index strip_size() const { return n_ * width() * (hermitian_ ? 2 : 1); }
  double* column(Index j) {
    return memory_.get<double>((2 * plane_ + spares) * stride_) + j * stride_;
  }
  double* reflection(Index k) { return column(plane_ + k); }
  double* spare(Spare which) { return column(2 * plane_ + which); }

  /// The upper triangle, and the whole of each diagonal block.
  void load(const double* packed, double scale) {
    for (Index j = 0; j < n_; ++j) {
      double* to = column(j);
      RealVectorView(to, j) = (scale * root_half) * ConstRealVectorView(packed + triangle(j), j);
      if (hermitian_) {
        RealVectorView(to + plane_, j) =
            (scale * root_half) * ConstRealVectorView(packed + imaginary_index(n_, 0, j), j);
      }
      for (Index i = j; i < std::min(n_, (j / widest + 1) * widest); ++i) {
        const Complex entry = scale * unpacked_entry(packed, n_, hermitian_, i, j);
        to[i] = entry.real();
        if (hermitian_) to[i + plane_] = entry.imag();
      }
    }
  }

  /// Reflection k, 1 − v v†, clears column k above row k − 1. It changes A by −v w† − w v†, which
  /// is applied in the same pass over A that forms A v for the next one.
  template <int W, bool C>
  void reflect() {
    using Z = Numbers<W, C>;
    const Index plane = plane_;
    const double* old_v = spare(zeros);
    double* w = spare(partner);
    double* p = spare(product);
    double* more = spare(dots);
    std::fill_n(w, stride_, 0.0);
    phases_(n_ - 1) = 1;
    for (Index k = n_ - 1; k >= 0; --k) {
      double* a = column(k);
      const Z minus_v = -Z::all(old_v + k, plane);
      const Z minus_w = -Z::all(w + k, plane);
      for (Index i = 0; i <= k; i += W) {
        Z entry = Z::load(a + i, plane);
        entry.template add<true>(minus_w, Z::load(old_v + i, plane));
        entry.template add<true>(minus_v, Z::load(w + i, plane));
        entry.store(a + i, plane);
      }
      tridiagonal_.diagonal(k) = a[k];
      if (k == 0) break;
      double* v = reflection(k);
      choose_reflection<W, C>(k, a, v);

      for (Index i = 0; i < k; i += W) {
        Z{}.store(p + i, plane);
        Z{}.store(more + i, plane);
      }
      for (Index j = 0; j < k; j += 2) update_and_multiply<W, C>(j, old_v, w, v, p, more);
      Z overlap;
      for (Index i = 0; i < k; i += W) {
        const Z up = Z::load(p + i, plane);
        const Z down = Z::load(more + i, plane);
        const Z entry{Lanes<W>::load(&ones(i, k)) * (up.re + down.re),
                      Lanes<W>::load(&ones(i, k)) * (up.im + down.im)};
        entry.store(w + i, plane);
        overlap.template add<true>(Z::load(v + i, plane), entry);
      }
      const double half = sum(overlap.re) / 2;
      for (Index i = 0; i < k; i += W) {
        const Z entry = Z::load(w + i, plane);
        const Z along = Z::load(v + i, plane);
        Z{entry.re - half * along.re, entry.im - half * along.im}.store(w + i, plane);
      }
      old_v = v;
    }
  }

  /// The start of a mask for rows i, i + 1, …, which is 1 in those before `end`.
  static const double& ones(Index i, Index end) {
    static constexpr double mask[2 * widest] = {1, 1, 1, 1, 1, 1, 1, 1};
    return mask[widest - std::min(widest, end - i)];
  }

  template <int W, bool C>
  void choose_reflection(Index k, const double* a, double* v) {
    using Z = Numbers<W, C>;
    // Beside a matrix of norm 1, and far from underflow.
    constexpr double negligible = 1e-20;
    Z squares;
    for (Index i = 0; i < k; i += W) {
      const Z entry = Z::load(a + i, plane_);
      const auto mask = Lanes<W>::load(&ones(i, k));
      squares.template add<true>({mask * entry.re, mask * entry.im}, entry);
    }
    const double length = std::sqrt(sum(squares.re));
    const Complex last(a[k - 1], C ? a[k - 1 + plane_] : 0);
    const double modulus = std::sqrt(std::norm(last));
    const Complex phase = modulus > negligible * negligible ? last / modulus : 1;
    const double scale = length > negligible ? 1 / std::sqrt(length * (length + modulus)) : 0;
    for (Index i = 0; i < k; i += W) {
      const Z entry = Z::load(a + i, plane_);
      const auto mask = scale * Lanes<W>::load(&ones(i, k));
      Z{mask * entry.re, mask * entry.im}.store(v + i, plane_);
    }
    v[k - 1] += scale * length * phase.real();
    if constexpr (C) v[k - 1 + plane_] += scale * length * phase.imag();
    tridiagonal_.beside(k - 1) = length;
    phases_(k - 1) = -phases_(k) * phase;
  }

  /// For columns j and j + 1: takes off the old reflection's terms, and adds their part of A v to
  /// `p`, and that of their mirror image to `more`.
  template <int W, bool C>
  void update_and_multiply(Index j, const double* old_v, const double* w, const double* v,
                           double* p, double* more) {
    using Z = Numbers<W, C>;
    const Index plane = plane_;
    double* const a[2] = {column(j), column(j + 1)};
    const Z minus_v[2] = {-Z::all(old_v + j, plane), -Z::all(old_v + j + 1, plane)};
    const Z minus_w[2] = {-Z::all(w + j, plane), -Z::all(w + j + 1, plane)};
    const Z factor[2] = {Z::all(v + j, plane), Z::all(v + j + 1, plane)};
    Z dot[2];
    const auto rows = [&](Index i, bool mirrored) {
      const Z old_v_here = Z::load(old_v + i, plane);
      const Z w_here = Z::load(w + i, plane);
      const Z v_here = Z::load(v + i, plane);
      Z total = Z::load(p + i, plane);
#pragma GCC unroll 2
      for (int c = 0; c < 2; ++c) {
        Z entry = Z::load(a[c] + i, plane);
        entry.template add<true>(minus_w[c], old_v_here);
        entry.template add<true>(minus_v[c], w_here);
        entry.store(a[c] + i, plane);
        total.template add<false>(entry, factor[c]);
        if (mirrored) dot[c].template add<true>(entry, v_here);
      }
      total.store(p + i, plane);
    };
    const Index diagonal_block = j / W * W;
    for (Index i = 0; i < diagonal_block; i += W) rows(i, true);
    rows(diagonal_block, false);
#pragma GCC unroll 2
    for (int c = 0; c < 2; ++c) {
      more[j + c] = sum(dot[c].re);
      if constexpr (C) more[j + c + plane] = sum(dot[c].im);
    }
  }

  /// 2W of the chosen eigenvectors, each times the root of its eigenvalue's modulus.
  template <int W, bool C>
  void expand(Index strip) {
    using Z = Numbers<W, C>;
    const Index n = n_;
    const Index first = strip * 2 * W;
    const Index count = std::min<Index>(2 * W, std::ssize(chosen_) - first);
    const Index plane = 2 * W * n;
    double* rows = strip_memory_.get<double>(0) + strip * strip_size();
    std::fill_n(rows, plane, 0.0);
    for (Index c = 0; c < count; ++c) {
      const Index i = chosen_[first + c];
      rows[2 * W * i + c] = std::sqrt(size_ * std::abs(tridiagonal_.diagonal(i)));
    }
    tridiagonal_.rotate_back(reinterpret_cast<Lanes<W>*>(rows), chosen_[first]);
    for (Index i = 0; i < 2 * n; ++i) {
      const auto entry = Lanes<W>::load(rows + W * i);
      Z{phases_(i / 2).real() * entry, phases_(i / 2).imag() * entry}.store(rows + W * i, plane);
    }

    // One pass applies reflection k, and finds the overlaps with reflection k + 1.
    const Index v_plane = plane_;
    Z overlap[2];
    for (Index k = 0; k < n; ++k) {
      const double* v = reflection(k);
      const double* next = k + 1 < n ? reflection(k + 1) : spare(zeros);
      const Z minus[2] = {-overlap[0], -overlap[1]};
      overlap[0] = overlap[1] = Z{};
      for (Index i = 0; i <= k; ++i) {
        const Z v_here = Z::all(v + i, v_plane);
        const Z next_here = Z::all(next + i, v_plane);
#pragma GCC unroll 2
        for (int half = 0; half < 2; ++half) {
          Z entry = Z::load(rows + W * (2 * i + half), plane);
          entry.template add<false>(v_here, minus[half]);
          entry.store(rows + W * (2 * i + half), plane);
          overlap[half].template add<true>(next_here, entry);
        }
      }
    }

    // Two real vectors make one complex one, as Re (a + ib)(a + ib)† = a aᵀ + b bᵀ.
    for (Index c = 0; c < count; c += C ? 1 : 2) {
      Complex* to = &factor_(0, C ? first + c : (first + c) / 2);
      for (Index i = 0; i < n; ++i)
        to[i] = {rows[2 * W * i + c], rows[2 * W * i + c + (C ? plane : 1)]};
    }
  }

  Index n_;
  bool hermitian_;
  Index plane_;
  Index stride_;
  Tridiagonal tridiagonal_;
  Vector phases_;  ///< they make the tridiagonal matrix real
  double size_ = 0;
  bool from_negative_ = false;
  std::vector<Index> chosen_;
  LaneBuffer memory_;
  LaneBuffer strip_memory_;
  Matrix factor_;
  Matrix product_;
};

}  // namespace qroof::inline sdk::semidefinite
