// St(k, r) with the metric tr(Z w Z†), which evens out the curvature of the convex sum.
//
// w = λ is the plain norm of the members, in which their Hessians are most even. But its long steps
// along small eigenvalues merge members early, into a poor minimum, so a small rank takes w = √λ. A
// large one needs many rounds of new members anyway, and takes λ^¾.
//
// Tangent vectors are kept as Z √w, so that the metric is the plain dot product of their doubles.
#pragma once

#include <qroof/detail/secant_memory.hpp>
#include <qroof/lanes.hpp>
#include <qroof/stiefel.hpp>

namespace qroof::lbfgs {

/// From this rank on, a solve takes many rounds, and the time goes to their iterations.
inline constexpr Index least_large_rank = 16;

/// A k × r matrix in storage that is padded with zeros to whole vectors.
class Tangent {
 public:
  void reset(Index k, Index r) {
    k_ = k;
    r_ = r;
    data_ = buffer_.get<double>(length());
    std::fill_n(data_, length(), 0.0);
  }
  /// Lives in someone else's memory from now on.
  void borrow(double* data, Index k, Index r) {
    data_ = data;
    k_ = k;
    r_ = r;
  }

  [[nodiscard]] Index length() const { return detail::padded_length(2 * k_ * r_); }
  [[nodiscard]] double* data() const { return data_; }
  [[nodiscard]] MatrixView matrix() const { return {as_complex(data_), k_, r_}; }

 private:
  LaneBuffer buffer_;
  double* data_ = nullptr;
  Index k_ = 0;
  Index r_ = 0;
};

/// The sum of piece<W>(first, length) over pieces of a long vector. The pieces are fixed, so that
/// the sum is the same on any number of threads.
template <class Piece>
auto sum_pieces(Index length, Piece piece) {
  constexpr Index pieces = 8;
  decltype(piece.template operator()<2>(0, 0)) parts[pieces];
  const Index count = length < 16384 ? 1 : pieces;
  const Index size = detail::padded_length((length + count - 1) / count);
  parallel_for(count, [&](Index i) {
    in_lanes([&]<int W>() {
      parts[i] = piece.template operator()<W>(i * size, std::min(size, length - i * size));
    });
  });
  auto total = parts[0];
  for (Index i = 1; i < count; ++i) total += parts[i];
  return total;
}

inline double dot(Index length, const double* x, const double* y) {
  return sum_pieces(length, [&]<int W>(Index first, Index size) {
    return detail::dot<W>(size, x + first, y + first);
  });
}

struct Secant {
  double curvature;  ///< s · y
  double step_square;
  double change_square;

  void operator+=(const Secant& other) {
    curvature += other.curvature;
    step_square += other.step_square;
    change_square += other.change_square;
  }
};

/// y = factor · (after − before), and all that is wanted of it and of s, in one pass.
inline Secant take_secant(Index length, const double* s, double* y, double factor,
                          const double* after, const double* before) {
  return sum_pieces(length, [=]<int W>(Index first, Index size) {
    using Real = Lanes<W>;
    Real curvature{};
    Real step_square{};
    Real change_square{};
    for (Index i = first; i < first + size; i += W) {
      const Real step = Real::load(s + i);
      const Real change = factor * (Real::load(after + i) - Real::load(before + i));
      change.store(y + i);
      curvature += step * change;
      step_square += step * step;
      change_square += change * change;
    }
    return Secant{sum(curvature), sum(step_square), sum(change_square)};
  });
}

class Geometry {
 public:
  void reset(ConstRealVectorView eigenvalues) {
    const Index r = eigenvalues.size();
    scale_ = eigenvalues.array().sqrt().sqrt().inverse();
    if (r >= least_large_rank) scale_.array() *= scale_.array().sqrt();
    mixing_.resize(r, r);
    for (Index j = 0; j < r; ++j) {
      for (Index i = 0; i < r; ++i) {
        mixing_(i, j) = 1 / (scale_(i) * scale_(i) + scale_(j) * scale_(j));
      }
    }
  }

  /// 1/√w for each column.
  [[nodiscard]] const RealVector& scale() const { return scale_; }

  /// Removes the part of z that points off the manifold at U.
  void project(const Matrix& u, const Tangent& z) {
    multiply(u, z.matrix(), normal_, Product::adjoint_a);
    for (Index j = 0; j < u.cols(); ++j) {
      for (Index i = 0; i <= j; ++i) {
        const Complex s =
            mixing_(i, j) * (normal_(i, j) * scale_(j) + std::conj(normal_(j, i)) * scale_(i));
        normal_(i, j) = s * scale_(j);
        normal_(j, i) = std::conj(s) * scale_(i);
      }
    }
    multiply(u, normal_, z.matrix(), Product::add, -1);
  }

  /// The gradient on the manifold, from the Euclidean one.
  void gradient(const Matrix& u, const Matrix& euclidean, const Tangent& result) {
    add_columns(nullptr, 1, as_doubles(euclidean.data()), result.data(), u.rows());
    project(u, result);
  }

  /// The Q of U + t Z. False if the step is too long for that to be accurate.
  bool retract(const Matrix& u, double t, const Tangent& z, Matrix& result) {
    moved_.resizeLike(u);
    add_columns(as_doubles(u.data()), t, z.data(), as_doubles(moved_.data()), u.rows());
    if (!cholesky_qr(moved_, result, factor_)) return false;
    // R⁻¹ is close to 1 after all but the longest steps.
    if (factor_.diagonal().real().minCoeff() > 0.3) return true;
    moved_ = result;
    return cholesky_qr(moved_, result, factor_);
  }

 private:
  /// to = base + t · z/√w, where a null base is zero.
  void add_columns(const double* base, double t, const double* z, double* to, Index rows) const {
    const Index r = scale_.size();
    const Index groups = rows * r < 8192 ? 1 : 8;
    parallel_for(groups, [&](Index group) {
      in_lanes([&]<int W>() {
        for (Index j = r * group / groups; j < r * (group + 1) / groups; ++j) {
          const double factor = t * scale_(j);
          for (Index i = 2 * rows * j, end = i + 2 * rows; i < end; i += W) {
            Lanes<W> x = factor * Lanes<W>::load(z + i, end - i);
            if (base != nullptr) x += Lanes<W>::load(base + i, end - i);
            x.store(to + i, end - i);
          }
        }
      });
    });
  }

  RealVector scale_;
  RealMatrix mixing_;
  Matrix normal_;
  Matrix moved_;
  Matrix factor_;
};

}  // namespace qroof::lbfgs
