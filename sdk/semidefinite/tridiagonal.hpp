// The eigenvalues of a real tridiagonal matrix. The rotations are recorded and not multiplied out,
// so that only the eigenvectors that are wanted have to be paid for.
#pragma once

#include <qroof/detail/tridiagonal.hpp>
#include <qroof/lanes.hpp>
#include <utility>
#include <vector>

namespace qroof::inline sdk::semidefinite {

class Tridiagonal {
 public:
  explicit Tridiagonal(Index n) : diagonal(n), beside(n) {}

  /// The entries, of a matrix whose norm is at most 1. beside(i) joins i and i + 1.
  RealVector diagonal;
  RealVector beside;

  /// Leaves the eigenvalues on the diagonal, in no particular order.
  void diagonalise() {
    constexpr double negligible = 1e-15;
    sweeps_.clear();
    used_ = 0;
    detail::diagonalise_tridiagonal(diagonal, beside, negligible, [&](Index first, Index last) {
      if (std::ssize(rotations_) < used_ + last - first) rotations_.resize(used_ * 3 / 2 + last);
      sweeps_.push_back({first, last});
      Rotation* next = rotations_.data() + std::exchange(used_, used_ + last - first);
      return [next](Index /*row*/, double c, double s) mutable { *next++ = {c, s}; };
    });
  }

  /// Takes 2W vectors from the eigenbasis to the plain one. Entry i of each is in rows[2i] and
  /// rows[2i + 1], and the entries before `zeros` are zero.
  template <int W>
  void rotate_back(Lanes<W>* rows, Index zeros) const {
    const Rotation* rotation = rotations_.data() + used_;
    for (Index k = std::ssize(sweeps_) - 1; k >= 0; --k) {
      const Index first = sweeps_[k].first;
      const Index last = sweeps_[k].last;
      if (last < zeros) {
        rotation -= last - first;
        continue;
      }
      Lanes<W> left = rows[2 * last];
      Lanes<W> right = rows[2 * last + 1];
      for (Index i = last - 1; i >= first; --i) {
        const auto [c, s] = *--rotation;
        const Lanes<W> left_above = rows[2 * i];
        const Lanes<W> right_above = rows[2 * i + 1];
        rows[2 * i + 2] = s * left_above + c * left;
        rows[2 * i + 3] = s * right_above + c * right;
        left = -s * left + c * left_above;
        right = -s * right + c * right_above;
      }
      rows[2 * first] = left;
      rows[2 * first + 1] = right;
    }
  }

 private:
  struct Rotation {
    double cosine;
    double sine;
  };
  struct Range {
    Index first;
    Index last;
  };

  std::vector<Range> sweeps_;
  std::vector<Rotation> rotations_;
  Index used_ = 0;
};

}  // namespace qroof::inline sdk::semidefinite
