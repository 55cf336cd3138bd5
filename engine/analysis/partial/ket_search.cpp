#include "engine/analysis/partial/ket_search.hpp"

#include <algorithm>
#include <cmath>
#include <qroof/detail/secant_memory.hpp>
#include <vector>

#include "engine/analysis/counts/counts.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/roof/members.hpp"

namespace qroof::partial {
namespace {

/// L-BFGS with backtracking that asks for one point at a time, so that many can share a call.
class KetDescent {
 public:
  void start(const Matrix& kets, Index row) {
    constexpr Index remembered_steps = 12;
    d_ = kets.cols();
    point_ = gradient_ = ascent_ = next_gradient_ = RealVector::Zero(detail::padded_length(2 * d_));
    ket_of(point_) = kets.row(row).normalized();
    trial_ = point_;
    memory_.reset(point_.size(), remembered_steps);
  }

  [[nodiscard]] double value() const { return value_; }
  MatrixView point() { return ket_of(point_); }
  MatrixView trial() { return ket_of(trial_); }
  MatrixView gradient_at_trial() { return ket_of(next_gradient_); }

  /// Takes the value at the trial point, and chooses the next. False if it has ended.
  bool advance(double found, double tolerance) {
    constexpr double sufficient_share = 1e-4;
    constexpr int most_idle_steps = 4;
    const double promised = length_ * slope_;
    if (value_ < HUGE_VAL && !(found <= value_ - sufficient_share * promised)) {
      length_ *= std::clamp(promised / (2 * (found - value_ + promised)), 0.1, 0.5);
      trial_ = point_ - length_ * ascent_;
      return length_ * slope_ > std::max(1e-3 * tolerance, 1e-16);
    }
    if (value_ < HUGE_VAL) remember();
    idle_steps_ = value_ - found < tolerance ? idle_steps_ + 1 : 0;
    value_ = found;
    point_ = trial_;
    gradient_ = next_gradient_;
    const auto pass = [&](double a, const double* u, double b, const double* v, const double* z) {
      return detail::combine_then_dot<2>(ascent_.size(), ascent_.data(), a, u, b, v, z);
    };
    slope_ = memory_.apply(gradient_.data(), ascent_.data(), scale_, pass, [] { return false; });
    // A longer step would turn the ket by more than 45°.
    length_ = std::min(1.0, point_.norm() / ascent_.norm());
    trial_ = point_ - length_ * ascent_;
    return slope_ > 0 && idle_steps_ < most_idle_steps;
  }

 private:
  MatrixView ket_of(RealVector& x) const { return {as_complex(x.data()), 1, d_}; }

  void remember() {
    RealVectorView step(memory_.next_step(), point_.size());
    RealVectorView change(memory_.next_change(), point_.size());
    step = trial_ - point_;
    change = next_gradient_ - gradient_;
    const double curvature = step.dot(change);
    if (curvature > 1e-10 * step.norm() * change.norm()) {
      scale_ = curvature / change.squaredNorm();
      memory_.keep(curvature);
    } else {
      memory_.clear();
      scale_ *= 2;
    }
  }

  Index d_ = 0;
  RealVector point_;
  RealVector gradient_;
  RealVector ascent_;
  RealVector trial_;
  RealVector next_gradient_;
  detail::SecantMemory memory_;
  double value_ = HUGE_VAL;
  double slope_ = 0;
  double length_ = 1;
  double scale_ = 0.1;
  int idle_steps_ = 0;
};

Matrix random_product(const Dims& dims, Random& random) {
  Matrix product = Matrix::Ones(1, 1);
  for (const Index levels : dims) product = tensor_product(product, random.gaussian(1, levels));
  return product.normalized();
}

}  // namespace

RealVector Excess::evaluate(const Matrix& rows, Matrix* gradient) const {
  RealVector values = costs.evaluate(rows, width, gradient);
  const Matrix images = operators.apply(weights, rows);
  for (Index i = 0; i < rows.rows(); ++i) {
    const double inverse = 1 / rows.row(i).squaredNorm();
    values(i) = (values(i) - rows.row(i).dot(images.row(i)).real()) * inverse;
    if (gradient == nullptr) continue;
    gradient->row(i) = (gradient->row(i) - 2 * (images.row(i) + values(i) * rows.row(i))) * inverse;
  }
  return values;
}

RealVector descend_kets(const Excess& excess, Matrix& kets, double tolerance,
                        const std::function<bool()>& go_on) {
  constexpr int most_steps = 400;
  std::vector<KetDescent> descents(kets.rows());
  std::vector<Index> going;
  for (Index i = 0; i < kets.rows(); ++i) {
    descents[i].start(kets, i);
    going.push_back(i);
  }
  Matrix trials;
  Matrix gradients;
  for (int step = 0; step < most_steps && !going.empty() && (step == 0 || go_on()); ++step) {
    Cancellation::throw_if_requested();
    trials.resize(std::ssize(going), kets.cols());
    for (Index i = 0; i < trials.rows(); ++i) trials.row(i) = descents[going[i]].trial();
    const RealVector values = excess.evaluate(trials, &gradients);
    Index row = 0;
    std::erase_if(going, [&](Index i) {
      descents[i].gradient_at_trial() = gradients.row(row);
      return !descents[i].advance(values(row++), tolerance);
    });
  }
  RealVector values(kets.rows());
  for (Index i = 0; i < kets.rows(); ++i) {
    kets.row(i) = descents[i].point().normalized();
    values(i) = descents[i].value();
  }
  return values;
}

Matrix starting_kets(const Excess& excess, const Matrix& members, Index count, Random& random) {
  constexpr int pulls = 6;
  Matrix kets = roof::unit_rows(random.gaussian(count, members.cols()));
  for (Index i = 0; i < count; ++i) {
    if (i % 4 == 1 || i % 4 == 2) {
      kets.row(i) = random_product(excess.costs.dims(), random) + 0.05 * kets.row(i);
    } else if (i % 8 == 3) {
      kets.row(i) += members.row(random.below(members.rows())).normalized();
    }
  }
  // Power iterations draw every other ket towards the large eigenvalues of Σ λⱼ Aⱼ.
  for (int pull = 0; pull < pulls; ++pull) {
    kets = roof::unit_rows(kets);
    const Matrix images = excess.operators.apply(excess.weights, kets);
    for (Index i = 0; i < count; i += 2) {
      const double norm = images.row(i).norm();
      if (norm > 0 && pull < 1 + (i / 4) % pulls) kets.row(i) += images.row(i) * (0.5 / norm);
    }
  }
  return roof::unit_rows(kets);
}

}  // namespace qroof::partial
