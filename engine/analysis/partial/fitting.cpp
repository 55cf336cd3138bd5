#include "engine/analysis/partial/fitting.hpp"

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>
#include <utility>
#include <vector>

#include "engine/analysis/counts/design.hpp"
#include "engine/analysis/counts/quasi_newton.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/states/ensemble.hpp"

namespace qroof::partial {
namespace {

RealVector misses_of(const Operators& operators, const Ranges& ranges, const RealVector& scales,
                     const Matrix& rows) {
  const RealVector means = operators.means(rows);
  return (means - ranges.nearest(means)).cwiseQuotient(scales);
}

/// Gauss and Newton's linear model of the means that are `held`, at some rows of norm 1.
class LinearMeans {
 public:
  LinearMeans(const Operators& operators, const RealVector& scales, const Matrix& rows,
              std::vector<Index> held)
      : held_(std::move(held)), slopes_(rows.size(), std::ssize(held_)) {
    for (Index i = 0; i < slopes_.cols(); ++i) {
      const Index j = held_[i];
      Matrix slope = operators.apply(RealVector::Unit(scales.size(), j) * (2 / scales(j)), rows);
      through_normalisation(rows, 1, slope);
      slopes_.col(i) = ConstMatrixView(slope.data(), slope.size(), 1);
    }
    Matrix gram;
    multiply(slopes_, slopes_, gram, Product::adjoint_a);
    gram_ = hermitian_eigen(gram.real().cast<Complex>());
  }

  /// The shortest step that undoes the misses. The damping drops the directions in which they
  /// hardly change, as when one operator is a sum of others.
  [[nodiscard]] Matrix step(const RealVector& misses, double damping) const {
    Matrix pull(slopes_.cols(), 1);
    for (Index i = 0; i < pull.rows(); ++i) pull(i, 0) = -misses(held_[i]);
    Matrix along;
    multiply(gram_.vectors, pull, along, Product::adjoint_a);
    for (Index i = 0; i < along.rows(); ++i) along(i, 0) /= std::abs(gram_.values(i)) + damping;
    multiply(gram_.vectors, along, pull);
    multiply(slopes_, Matrix(pull.real().cast<Complex>()), along);
    return along;
  }

 private:
  std::vector<Index> held_;
  Matrix slopes_;
  HermitianEigen gram_;
};

}  // namespace

void through_normalisation(const Matrix& unit, double norm, Matrix& gradient) {
  gradient = (gradient - counts::overlap(unit, gradient) * unit) * (1 / norm);
}

double misfit(const Operators& operators, const Ranges& ranges, const Matrix& rows) {
  return misses_of(operators, ranges, operators.scales(), rows).cwiseAbs().maxCoeff();
}

void fit_rows(const Operators& operators, const Ranges& ranges, Matrix& rows) {
  const RealVector scales = operators.scales();
  const auto squared_misses = [&](const Matrix& x, Matrix& gradient) {
    const double norm = x.norm();
    const Matrix unit = x * (1 / norm);
    const RealVector misses = misses_of(operators, ranges, scales, unit);
    gradient = operators.apply(2 * misses.cwiseQuotient(scales), unit);
    through_normalisation(unit, norm, gradient);
    return misses.squaredNorm() / 2;
  };
  rows.normalize();
  counts::minimize(squared_misses, rows, {.gradient_norm = 1e-10, .iterations = 2000});
  rows.normalize();
  project_rows(operators, ranges, rows);
}

double project_rows(const Operators& operators, const Ranges& ranges, Matrix& rows) {
  // On the edge of the set of states, a step only quarters the misses.
  constexpr int most_steps = 60;
  constexpr double only_rounding = 4e-16;
  constexpr double least_gain = 0.9;
  const RealVector scales = operators.scales();
  RealVector misses = misses_of(operators, ranges, scales, rows);
  std::vector<Index> held;
  for (int count = 0; count < most_steps && misses.cwiseAbs().maxCoeff() > only_rounding; ++count) {
    Cancellation::throw_if_requested();
    for (Index j = 0; j < misses.size(); ++j) {
      const bool binds = misses(j) != 0 || ranges.low(j) == ranges.high(j);
      if (binds && std::ranges::find(held, j) == held.end()) held.push_back(j);
    }
    const LinearMeans model(operators, scales, rows, held);
    const double before = misses.norm();
    for (const double damping : {0.01, 1.0, 100.0}) {
      const Matrix step = model.step(misses, damping * before);
      Matrix moved = rows + ConstMatrixView(step.data(), rows.rows(), rows.cols());
      moved.normalize();
      RealVector left = misses_of(operators, ranges, scales, moved);
      if (!(left.norm() < before)) continue;
      rows = std::move(moved);
      misses = std::move(left);
      break;
    }
    // A mean that has just left its range is held from the next step on.
    if (misses.norm() > least_gain * before && (count > 3 || misses.norm() == before)) break;
  }
  return misses.cwiseAbs().maxCoeff();
}

RealVector nearest_weights(const Operators& operators, const Matrix& w) {
  const RealVector scales = operators.scales();
  const auto d = static_cast<double>(w.rows());
  const Matrix identity = Matrix::Identity(w.rows(), w.rows());
  const auto squared_distance = [&](const Matrix& x, Matrix& gradient) {
    Matrix rest = operators.sum(x.real().cwiseQuotient(scales)) - w;
    rest.diagonal().array() -= rest.trace() / d;
    // For a Hermitian R, the states (1 ± R)² differ by 4R.
    const Matrix step = rest.transpose() * (1 / (rest.norm() + 1e-300));
    const RealVector traces = operators.means(identity + step) - operators.means(identity - step);
    gradient = (traces.cwiseQuotient(scales) * (rest.norm() / (4 * d))).cast<Complex>();
    return rest.squaredNorm() / (2 * d);
  };
  Matrix x = Matrix::Zero(scales.size(), 1);
  counts::minimize(squared_distance, x, {.gradient_norm = 1e-12 * w.norm(), .iterations = 300});
  return x.real().cwiseQuotient(scales);
}

Spectrum spectrum_of_rows(const Matrix& rows) {
  return states::spectrum_of_kets(rows.transpose(), {.input_may_be_rounded = false});
}

}  // namespace qroof::partial
