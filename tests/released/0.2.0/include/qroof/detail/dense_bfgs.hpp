// The libCreme paper's BFGS on a vector of real numbers. The `bfgs` optimizer and Octave's
// `bfgs_min` both use it. Not a stable interface.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <optional>
#include <qroof/line_search.hpp>
#include <qroof/optimizer.hpp>
#include <qroof/types.hpp>
#include <utility>

namespace qroof::inline sdk::detail {

/// A symmetric matrix that starts as the identity, stored as its lower triangle.
class InverseHessian {
 public:
  explicit InverseHessian(Index n) : n_(n), entries_(RealVector::Zero(n * (n + 1) / 2)) {
    for (Index j = 0; j < n_; ++j) column(j)(0) = 1;
  }

  static double gigabytes(Index n) {
    return 4e-9 * static_cast<double>(n) * static_cast<double>(n + 1);
  }

  /// Half of this machine's memory.
  static double most_gigabytes() {
    return 0.5e-9 * static_cast<double>(sysconf(_SC_PHYS_PAGES) * getpagesize());
  }

  RealVector times(const RealVector& x) {
    RealVector y = RealVector::Zero(n_);
    for (Index j = 0; j < n_; ++j) {
      if (a_.size() > 0) column(j) += b_(j) * a_.tail(n_ - j) + a_(j) * b_.tail(n_ - j);
      y(j) += column(j).dot(x.tail(n_ - j));
      y.tail(n_ - j - 1) += x(j) * column(j).tail(n_ - j - 1);
    }
    a_.resize(0);
    return y;
  }

  /// H += a bᵀ + b aᵀ. The next product does it, so that H passes through the cache once.
  void add_outer_products(const RealVector& a, const RealVector& b) {
    a_ = a;
    b_ = b;
  }

 private:
  RealVectorView column(Index j) { return {&entries_(j * n_ - j * (j - 1) / 2), n_ - j}; }

  Index n_;
  RealVector entries_;
  RealVector a_;
  RealVector b_;
};

/// `evaluate(x, gradient)` returns the value at x, and sets the gradient.
template <class Evaluate>
class DenseBfgs {
 public:
  DenseBfgs(RealVector start, Evaluate evaluate)
      : evaluate_(std::move(evaluate)),
        x_(std::move(start)),
        value_(evaluate_(x_, gradient_)),
        direction_(-gradient_),
        hessian_(x_.size()) {}

  /// The caller may exchange it for an equivalent point, such as by whole turns of an angle.
  RealVector& point() { return x_; }
  [[nodiscard]] double value() const { return value_; }

  /// One iteration, whose last evaluation is at the new point. With `Stop::no_descent` the point
  /// stays where it was.
  std::optional<Stop> advance(Index iteration, const StopCriteria& stop) {
    RealVector next_gradient;
    step_ = std::min(step_, 1 / direction_.cwiseAbs().maxCoeff());
    const auto found =
        line_search({0, value_, gradient_.dot(direction_)}, step_, 0.01, [&](double t) {
          const double h = evaluate_(x_ + t * direction_, next_gradient);
          return LinePoint{t, h, next_gradient.dot(direction_)};
        });
    if (!found) return Stop::no_descent;

    step_ = found->step;
    const RealVector delta = step_ * direction_;
    const RealVector gamma = next_gradient - gradient_;
    const auto reason = stop.met(iteration, found->value - value_, gamma.norm(), delta.norm());
    x_ += delta;
    gradient_ = next_gradient;
    value_ = found->value;
    if (!reason) update(delta, gamma);
    return reason;
  }

  void forget_curvature() { hessian_ = InverseHessian(x_.size()); }

  /// For when the coordinates have changed.
  void set_gradient(RealVector gradient) {
    gradient_ = std::move(gradient);
    direction_ = -hessian_.times(gradient_);
  }

 private:
  /// H += (1 + γᵀHγ/δᵀγ) δδᵀ/δᵀγ − (δ(Hγ)ᵀ + (Hγ)δᵀ)/δᵀγ, and direction = −H · gradient. The old
  /// direction supplies H times the old gradient, so one product with H is enough.
  void update(const RealVector& delta, const RealVector& gamma) {
    const RealVector h_gradient = hessian_.times(gradient_);
    const RealVector h_gamma = h_gradient + direction_;
    direction_ = -h_gradient;
    const double curvature = delta.dot(gamma);
    if (!(curvature > 0)) return;
    const RealVector partner =
        (0.5 * (1 + gamma.dot(h_gamma) / curvature) * delta - h_gamma) / curvature;
    hessian_.add_outer_products(delta, partner);
    direction_ -= partner.dot(gradient_) * delta + delta.dot(gradient_) * partner;
  }

  Evaluate evaluate_;
  RealVector x_;
  RealVector gradient_;
  double value_;
  RealVector direction_;
  InverseHessian hessian_;
  double step_ = 1;
};

}  // namespace qroof::inline sdk::detail
