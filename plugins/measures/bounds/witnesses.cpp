#include "witnesses.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <qroof/rounding.hpp>

namespace qroof {

Matrix density_matrix_of(ConstMatrixView factor) {
  Matrix conjugate_rho;
  multiply(factor, factor, conjugate_rho, Product::adjoint_a);
  return conjugate_rho.conjugate();
}

double expectation(const Matrix& w, const Matrix& rho) {
  if (w.size() == 0) return -HUGE_VAL;
  return std::inner_product(as_doubles(w.data()), as_doubles(w.data() + w.size()),
                            as_doubles(rho.data()), 0.0);
}

Matrix higher_on(const Matrix& rho, Matrix first, Matrix second) {
  constexpr double tie = 1e-10;
  return expectation(second, rho) > expectation(first, rho) + tie ? std::move(second)
                                                                  : std::move(first);
}

Matrix affine_from_below(double scale, const Matrix& a, double shift) {
  const double error = rounding::sum_error(1, std::abs(scale) * a.norm() + std::abs(shift));
  return rounding::shifted_down(scale * rounding::hermitian_part(a), shift - error);
}

Matrix function_of(const Matrix& a, const std::function<double(double)>& f) {
  Matrix vectors;
  const RealVector values = hermitian_eigenvalues(a, &vectors);
  allow_stop(a.size());
  Matrix scaled = vectors;
  for (Index j = 0; j < values.size(); ++j) scaled.col(j) *= f(values(j));
  Matrix image;
  multiply(scaled, vectors, image, Product::adjoint_b);
  return rounding::hermitian_part(image);
}

Matrix tangent_witness(const Matrix& a, const Matrix& rho, double n, const NormCurve& curve) {
  // Some curves end in an infinite slope. Closer to 1, the norm is rounding.
  constexpr double off_the_top = 1e-9;
  constexpr double off_the_bottom = 1e-12;
  const double norm = std::min(expectation(a, rho), n - off_the_top);
  if (!(norm > 1 + off_the_bottom)) return {};
  const Tangent at = curve(norm);
  if (!(at.slope > 0)) return {};
  // The value and the slope each come from a few dozen operations, without cancellation.
  const double error = rounding::sum_error(32, 1 + at.value + n * at.slope);
  return affine_from_below(at.slope, a, at.value - at.slope * norm - error);
}

Matrix entrywise_norm_operator(const Matrix& rho) {
  // Below this an entry is rounding, and has no phase.
  constexpr double blur = 1e-13;
  Matrix a = rho;
  for (Index x = 0; x < a.size(); ++x) {
    const double size = std::abs(a(x));
    a(x) = size > blur ? a(x) * ((1 - 4 * DBL_EPSILON) / size) : 0;
  }
  a.diagonal().setOnes();
  return a;
}

Matrix relative_entropy_witness(const Matrix& rho,
                                const std::function<Matrix(const Matrix&, double)>& log_of_image) {
  constexpr double noise = 1e-12;
  const auto lifted = [](double lambda) { return (lambda > noise ? lambda : 0) + noise; };
  // The logarithm is operator monotone, so a margin covers the rounding of σ and of its image.
  const double error = rounding::sum_error(4 * rho.rows(), 1);
  const Matrix w = function_of(rho, [&](double lambda) { return std::log2(lifted(lambda)); }) -
                   log_of_image(function_of(rho, lifted), error);
  return affine_from_below(1, w, 2 * error * std::log2(noise));
}

}  // namespace qroof
