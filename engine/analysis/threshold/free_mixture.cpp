#include "engine/analysis/threshold/free_mixture.hpp"

#include <algorithm>
#include <qroof/rounding.hpp>

#include "engine/analysis/threshold/free_kets.hpp"
#include "engine/core/base/errors.hpp"

namespace qroof::threshold {

// Gurvits and Barnum, Phys. Rev. A 68, 042312 (2003), for the partition with the fewest blocks.
double free_radius(const FreeStates& free) {
  std::size_t blocks = free.dims.size();
  for (const Partition& partition : free.partitions) blocks = std::min(blocks, partition.size());
  return std::exp2(1 - static_cast<double>(std::max<std::size_t>(blocks, 2)) / 2) /
         static_cast<double>(total_dimension(free.dims));
}

Matrix traceless(Matrix a) {
  double mean = 0;
  for (Index j = 0; j < a.rows(); ++j) mean += a(j, j).real() / static_cast<double>(a.rows());
  for (Index j = 0; j < a.rows(); ++j) a(j, j) = a(j, j).real() - mean;
  return a;
}

Matrix traceless_sum(const Matrix& rows) {
  Matrix conjugate;
  multiply(rows, rows, conjugate, Product::adjoint_a);
  return traceless(conjugate.conjugate());
}

double real_overlap(const Matrix& a, const Matrix& b) {
  return ConstRealVectorView(as_doubles(a.data()), 2 * a.size())
      .dot(ConstRealVectorView(as_doubles(b.data()), 2 * b.size()));
}

// With E the traceless part of ρ − σ, the noisy state is v σ + (1 − v tr σ) 1/d + v E. The last two
// terms lie in the ball as long as v ‖E‖ ≤ (1 − v tr σ) · radius.
double visibility_from_below(const Matrix& rho, double error, const FreeStates& free,
                             const FreeMixture& mixture) {
  if (free.holds_every_ket()) return 1;
  const Index d = rho.rows();
  const Index count = mixture.kets.rows();
  if (std::ssize(mixture.partitions) != count || (count > 0 && mixture.kets.cols() != d))
    throw InputError("the shapes of the free kets and their partitions do not fit together");
  Matrix miss = traceless(rho);
  double trace = 0;
  double lost = error + rounding::sum_error(d * d, 1);
  if (count > 0) {
    if (!std::isfinite(mixture.kets.squaredNorm())) throw InputError("the free kets are too large");
    const FreeKets kets(free);
    Matrix rows(count, d);
    for (Index i = 0; i < count; ++i) {
      const Index partition = mixture.partitions[i];
      if (partition < 0 || partition >= kets.partitions())
        throw InputError("a free ket has a partition that does not exist");
      rows.row(i) = kets.nearest(mixture.kets.row(i).transpose(), partition).ket.transpose();
    }
    miss -= traceless_sum(rows);
    trace = rows.squaredNorm();
    lost += 3 * kets.rounding() * trace + rounding::sum_error(count + d, trace);
  }
  const double inverse = trace + (miss.norm() + lost) / free_radius(free);
  return 1 / (inverse + rounding::sum_error(d * (count + d), inverse));
}

}  // namespace qroof::threshold
