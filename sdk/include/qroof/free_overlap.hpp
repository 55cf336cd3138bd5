// How near a free state can come to a given ket, from its Schmidt weights alone and at any size.
#pragma once

#include <algorithm>
#include <map>
#include <qroof/free_states.hpp>
#include <qroof/host.hpp>
#include <qroof/rounding.hpp>

namespace qroof::inline sdk {

/// The ket as a matrix, with the first block of the two as its rows.
inline Matrix coefficients_across(const Dims& dims, const Partition& sides, const Vector& ket) {
  const std::vector<Index> rows = block_offsets(dims, sides[0]);
  const std::vector<Index> cols = block_offsets(dims, sides[1]);
  Matrix m(std::ssize(rows), std::ssize(cols));
  for (Index j = 0; j < m.cols(); ++j) {
    for (Index i = 0; i < m.rows(); ++i) m(i, j) = ket(rows[i] + cols[j]);
  }
  return m;
}

/// Proved not to be below the sum of the `count` largest squared singular values. For any t, that
/// is at most count · t + Σ max(0, μ − t), and the sum is at most tr P for any P ≥ 0 with P ≥ G −
/// t.
inline double leading_weights_from_above(const Matrix& m, Index count) {
  Matrix gram;
  multiply(m, m, gram, m.rows() <= m.cols() ? Product::adjoint_b : Product::adjoint_a);
  const Index n = gram.rows();
  const double size = m.squaredNorm();
  if (count >= n) return size + rounding::sum_error(m.size(), size);
  Matrix vectors;
  const RealVector weights = hermitian_eigenvalues(gram, &vectors);
  Matrix root = vectors.rightCols(count);
  for (Index j = 0; j < count; ++j)
    root.col(j) *= std::sqrt(std::max(0.0, weights(n - count + j) - weights(n - count)));
  gram *= -1;
  multiply(root, root, gram, Product::adjoint_b | Product::add);
  const double error = rounding::sum_error(m.rows() + m.cols() + n * count, 2 * size);
  const double t = error - rounding::least_eigenvalue_from_below(gram);
  return root.squaredNorm() + static_cast<double>(count) * t + error;
}

/// Proved not to be below |⟨φ|ket⟩|² for any free unit ket φ. It is exact for partitions into two
/// blocks. A product of more is a product across each cut between them, and some of those are
/// tried.
inline double largest_free_overlap(const FreeStates& free, const Vector& ket) {
  constexpr std::size_t most_blocks_for_every_cut = 5;
  // A cut that joins blocks is left out if both its sides are larger: its eigenvalues take too
  // long.
  constexpr Index largest_joined_side = 64;
  const double whole = ket.squaredNorm() * (1 + rounding::sum_error(ket.size(), 1));
  std::map<Partition, double> known;
  double largest = 0;
  for (const Partition& blocks : free.partitions) {
    double least = whole;
    const auto try_cut = [&](auto on_first_side) {
      Block side;
      std::size_t joined = 0;
      for (std::size_t b = 0; b < blocks.size(); ++b) {
        if (!on_first_side(b)) continue;
        side.insert(side.end(), blocks[b].begin(), blocks[b].end());
        ++joined;
      }
      const Index size = free.size_of(side);
      if (joined > 1 && std::min(size, ket.size() / size) > largest_joined_side) return;
      const auto [entry, is_new] =
          known.try_emplace(FreeStates::across(free.dims, side).partitions[0]);
      if (is_new) {
        throw_if_cancelled();
        entry->second = leading_weights_from_above(
            coefficients_across(free.dims, entry->first, ket), free.rank);
      }
      least = std::min(least, entry->second);
    };
    if (blocks.size() <= most_blocks_for_every_cut) {
      for (std::size_t set = 1; set < std::size_t{1} << (blocks.size() - 1); ++set)
        try_cut([&](std::size_t b) { return (set >> b) % 2 == 1; });
    } else {
      for (std::size_t last = 0; last < blocks.size(); ++last) {
        try_cut([&](std::size_t b) { return b == last; });
        if (last + 1 < blocks.size()) try_cut([&](std::size_t b) { return b <= last; });
      }
    }
    largest = std::max(largest, least);
  }
  return largest;
}

}  // namespace qroof::inline sdk
