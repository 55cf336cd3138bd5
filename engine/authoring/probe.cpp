#include "engine/authoring/probe.hpp"

#include <fmt/core.h>

#include <limits>

#include "engine/authoring/trial.hpp"

namespace qroof::authoring {

Sample sample(Measure& measure, const Matrix& psi, bool with_gradients, const char* states) {
  constexpr double unwritten = std::numeric_limits<double>::quiet_NaN();
  Sample got{RealVector::Constant(psi.rows(), unwritten),
             Matrix::Constant(with_gradients ? psi.rows() : 0, psi.cols(), unwritten)};
  MatrixView gradients = view(got.gradients);
  measure.evaluate(const_view(psi), view(got.values), with_gradients ? &gradients : nullptr);
  if (!got.values.allFinite()) {
    throw Fault(fmt::format("the value is NaN, infinite or unset at {}", states));
  }
  if (!got.gradients.allFinite()) {
    throw Fault(fmt::format("the gradient is NaN, infinite or unset at {}", states));
  }
  return got;
}

Matrix normalized_rows(Matrix psi) {
  const RealVector squares = real_overlaps(psi, psi);
  for (Index x = 0; x < psi.size(); ++x) psi(x) /= std::sqrt(squares(x % psi.rows()));
  return psi;
}

Matrix random_rows(Index count, Index dimension, Random& random) {
  return normalized_rows(random.gaussian(count, dimension));
}

RealVector real_overlaps(const Matrix& a, const Matrix& b) {
  RealVector overlaps = RealVector::Zero(a.rows());
  for (Index x = 0; x < a.size(); ++x) overlaps(x % a.rows()) += (std::conj(a(x)) * b(x)).real();
  return overlaps;
}

Matrix across(const Matrix& psi, Matrix z) {
  const RealVector along = real_overlaps(psi, z);
  for (Index x = 0; x < z.size(); ++x) z(x) -= along(x % z.rows()) * psi(x);
  return z;
}

Matrix turned_locally(Matrix psi, const Dims& dims, Random& random) {
  Index stride = psi.size();
  for (const Index d : dims) {
    stride /= d;
    const Matrix u = random_stiefel(d, d, random);
    const Matrix before = psi;
    for (Index x = 0; x < psi.size(); ++x) {
      const Index level = x / stride % d;
      psi(x) = 0;
      for (Index from = 0; from < d; ++from) {
        psi(x) += u(level, from) * before(x + (from - level) * stride);
      }
    }
  }
  return psi;
}

}  // namespace qroof::authoring
