#include "engine/analysis/gradient/roof_gradient.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <qroof/host.hpp>

#include "engine/analysis/symmetry/symmetry.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/base/machine.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/core/roof/members.hpp"
#include "engine/core/roof/random.hpp"

namespace qroof {
namespace {

/// A member whose gradient misses the witness by more than this share lies on a kink.
constexpr double largest_smooth_mismatch = 1e-5;
/// Far more than a solve leaves between a member and its kink, and little enough for a derivative.
constexpr double kink_sampling_radius = 1e-6;
/// Gradients at that distance differ by less than this share, unless a kink lies between them.
constexpr double least_kink_jump = 1e-3;

Matrix times(const Matrix& a, const Matrix& b, unsigned flags = 0) {
  Matrix product;
  multiply(a, b, product, flags);
  return product;
}

/// ∂F/∂x̄ for F(x) = ‖x‖² m(x/‖x‖), at each unit column.
Matrix half_gradients(Measure& measure, const Matrix& kets) {
  const Matrix psi = kets.transpose();
  RealVector values(psi.rows());
  Matrix slopes = Matrix::Zero(psi.rows(), psi.cols());
  MatrixView slopes_view = view(slopes);
  measure.evaluate(const_view(psi), view(values), &slopes_view);
  Matrix g = 0.5 * slopes.transpose();
  for (Index i = 0; i < g.cols(); ++i)
    g.col(i) += (values(i) - kets.col(i).dot(g.col(i)).real()) * kets.col(i);
  return g;
}

/// At a kink the gradient is not unique. The roof's is the combination of those nearby that agrees
/// with the witness within the range, where it is `wanted` in the basis of the columns of `range`.
Matrix gradient_at_kink(Measure& measure, const Matrix& ket, const Matrix& range,
                        const Matrix& wanted, Random& random) {
  const Index pairs = 2 * range.cols() + 2;
  const Matrix steps =
      times(range, roof::unit_rows(random.gaussian(pairs, range.cols())).adjoint());
  Matrix nearby(ket.rows(), 2 * pairs);
  for (Index j = 0; j < nearby.cols(); ++j) {
    nearby.col(j) = ket + (j < pairs ? 1 : -1) * kink_sampling_radius * steps.col(j % pairs);
    nearby.col(j).normalize();
  }
  Matrix jumps = half_gradients(measure, nearby);
  Matrix mean = jumps.rowwise().mean();
  for (Index j = 0; j < jumps.cols(); ++j) jumps.col(j) -= mean;

  // Least squares with real coefficients.
  const Matrix inside = times(range, jumps, Product::adjoint_a);
  const Matrix missing = wanted - times(range, mean, Product::adjoint_a);
  const auto real_overlaps = [](const Matrix& a, const Matrix& b) -> Matrix {
    const Matrix overlaps = times(a, b, Product::adjoint_a);
    return 0.5 * (overlaps + overlaps.conjugate());
  };
  const HermitianEigen normal = hermitian_eigen(real_overlaps(inside, inside));
  Matrix coefficients = times(normal.vectors, real_overlaps(inside, missing), Product::adjoint_a);
  const double floor = std::pow(least_kink_jump, 2) * (jumps.squaredNorm() + mean.squaredNorm());
  for (Index j = 0; j < coefficients.rows(); ++j)
    coefficients(j) *= normal.values(j) > floor ? 1 / normal.values(j) : 0;
  return mean + times(jumps, times(normal.vectors, coefficients));
}

/// G Ψ† V, averaged over the orbits if the members stand for such.
Matrix gradients_on_eigenvectors(const Result& result, const MeasureSource& measure,
                                 const Matrix& g, const Matrix& members) {
  const Matrix& v = result.spectrum.vectors;
  if (result.symmetry.empty()) return times(g, times(members, v, Product::adjoint_a));
  // The averages of (G + zΨ)(G + zΨ)† for the four z with z⁴ = 1 give that of GΨ†.
  Matrix sum = Matrix::Zero(v.rows(), v.cols());
  for (const Complex z : {Complex(1), Complex(0, 1), Complex(-1), Complex(0, -1)})
    sum += (z / 4.0) * times(average_over(result.group, measure, g + z * members), v);
  return sum;
}

}  // namespace

Matrix roof_gradient(const Result& result, const MeasureSource& measure) {
  const Matrix& v = result.spectrum.vectors;
  const RealVector& eigenvalues = result.spectrum.values;
  // The matrix, and the caller's copy.
  const double bytes = 2 * sizeof(Complex) * std::pow(static_cast<double>(v.rows()), 2);
  if (bytes > usable_memory()) {
    throw InputError(fmt::format("the gradient is {0} × {0}, and would need {1:.2g} GB of memory",
                                 v.rows(), 1e-9 * bytes));
  }
  const bool has_witness = result.multiplier.size() > 0;
  if (has_witness && v.cols() == v.rows()) return result.witness();

  const std::unique_ptr<Measure> instance = measure.make();
  const Smoothing smoothing = instance->smoothing();
  Matrix members = result.psi.transpose();
  Matrix g = half_gradients(*instance, members);
  Matrix w = result.multiplier.transpose();  // in the eigenbasis
  for (Index j = 0; j < w.cols(); ++j) {
    for (Index i = 0; i < w.rows(); ++i) w(i, j) /= std::sqrt(eigenvalues(i) * eigenvalues(j));
  }
  const bool may_lie_on_kinks =
      has_witness && v.cols() > 1 && !result.concave && (smoothing.own || smoothing.power > 0);
  Random random(0);
  for (Index i = 0; i < g.cols(); ++i) {
    if (may_lie_on_kinks) {
      const Matrix wanted = times(w, times(v, members.col(i), Product::adjoint_a));
      const double mismatch = (times(v, g.col(i), Product::adjoint_a) - wanted).norm();
      if (!(mismatch <= largest_smooth_mismatch * wanted.norm()))
        g.col(i) = gradient_at_kink(*instance, members.col(i), v, wanted, random);
    }
    g.col(i) *= std::sqrt(result.p(i));
    members.col(i) *= std::sqrt(result.p(i));
  }
  if (!g.allFinite()) throw ComputeError(measure.label + " gave a gradient that is not finite");

  // With G Ψ⁺ = H V†, the result is (Q H + V W/2) V† and its adjoint.
  Matrix h = gradients_on_eigenvectors(result, measure, g, members);
  for (Index j = 0; j < h.cols(); ++j) h.col(j) /= eigenvalues(j);
  const Matrix inside = times(v, h, Product::adjoint_a);
  h += times(v, 0.5 * (has_witness ? w : inside) - inside);
  Matrix gradient = times(h, v, Product::adjoint_b);
  multiply(v, h, gradient, Product::adjoint_b | Product::add);
  return gradient;
}

}  // namespace qroof
