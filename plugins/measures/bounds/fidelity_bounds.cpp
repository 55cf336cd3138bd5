#include "fidelity_bounds.hpp"

#include <qroof/free_overlap.hpp>

namespace qroof::fidelity {
namespace {

struct Target {
  Vector ket{};        ///< of norm 1, up to rounding
  double overlap = 1;  ///< from above, with any free state
  double top = 1;      ///< the largest that a fidelity can be, over that overlap
  double bound = 0;
};

/// ⟨target|ρ|target⟩, and ρ|target⟩.
double fidelity_with(ConstMatrixView factor, const Vector& target, Vector& image) {
  Vector amplitudes;
  multiply(factor, Vector(target.conjugate()), amplitudes);
  multiply(factor, amplitudes, image, Product::adjoint_a);
  image = image.conjugate();
  return amplitudes.squaredNorm();
}

/// The same ket with its `count` largest Schmidt weights made equal, and without the others.
Vector flattened(const FreeStates& free, const Vector& ket, Index count) {
  constexpr double least_weight = 1e-14;  // a smaller one has no direction
  const Partition& sides = free.partitions[0];
  const Matrix m = coefficients_across(free.dims, sides, ket);
  const bool wide = m.rows() <= m.cols();
  Matrix gram;
  multiply(m, m, gram, wide ? Product::adjoint_b : Product::adjoint_a, 1 / m.squaredNorm());
  Matrix vectors;
  const RealVector weights = hermitian_eigenvalues(gram, &vectors).tail(count);
  Matrix root = vectors.rightCols(count);
  for (Index j = 0; j < count; ++j)
    root.col(j) *= std::pow(std::max(weights(j), least_weight), -0.25);
  multiply(root, root, gram, Product::adjoint_b);
  Matrix flat;
  multiply(wide ? gram : m, wide ? m : gram, flat);
  const std::vector<Index> rows = block_offsets(free.dims, sides[0]);
  const std::vector<Index> cols = block_offsets(free.dims, sides[1]);
  Vector target(ket.size());
  for (Index x = 0; x < flat.size(); ++x) target(rows[x % m.rows()] + cols[x / m.rows()]) = flat(x);
  return target;
}

Target best_target(ConstMatrixView factor, const FreeStates& free) {
  Target best;
  Vector image;
  const auto offer = [&](Vector ket) {
    ket *= 1 / ket.norm();
    const double lost = rounding::sum_error(2 * ket.size() + factor.rows(), 1);
    const double fidelity = fidelity_with(factor, ket, image) - lost;
    const double overlap = largest_free_overlap(free, ket);
    const double top = (1 + lost) / overlap;
    const double bound = least_other_weights(fidelity / overlap, top).value - lost;
    if (bound > best.bound) best = {std::move(ket), overlap, top, bound};
  };
  const Vector leading = factor.row(0).transpose();
  offer(leading);
  if (free.partitions.size() > 1 || free.partitions[0].size() != 2) return best;
  const Index levels =
      std::min(free.size_of(free.partitions[0][0]), free.size_of(free.partitions[0][1]));
  // Fewer levels may suit a ket with a tail of small weights. Each step raises the fidelity.
  constexpr int steps = 3;
  for (Index count = levels; count > free.rank; count = (count + free.rank) / 2) {
    image = leading;
    for (int step = 0; step < steps && image.squaredNorm() > 0; ++step) {
      allow_stop(image.size());
      offer(flattened(free, image, count));
    }
  }
  return best;
}

}  // namespace

double lower_bound(ConstMatrixView factor, const FreeStates& free) {
  return best_target(factor, free).bound;
}

Matrix witness(ConstMatrixView factor, const FreeStates& free) {
  if (!has_few_entries(factor)) return {};
  const Target target = best_target(factor, free);
  if (!(target.bound > 0)) return {};
  const Matrix projector = density_matrix_of({target.ket.data(), 1, target.ket.size()});
  return tangent_witness(affine_from_below(1 / target.overlap, projector, 0),
                         density_matrix_of(factor), target.top,
                         [&](double x) { return least_other_weights(x, target.top); });
}

}  // namespace qroof::fidelity
