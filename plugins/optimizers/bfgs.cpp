#include <unistd.h>

#include <cstdio>
#include <numbers>
#include <qroof/angles.hpp>
#include <qroof/plugin.hpp>

namespace qroof {
namespace {

/// A symmetric matrix that starts as the identity, stored as its lower triangle.
class InverseHessian {
 public:
  explicit InverseHessian(Index n) : n_(n), entries_(RealVector::Zero(n * (n + 1) / 2)) {
    for (Index j = 0; j < n_; ++j) column(j)(0) = 1;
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

/// U = Q U(x), with Q = 1 at first. Most of the angles' range is close to a singularity, where a
/// large problem all but stops, so Q can be changed to bring x back to a well-conditioned point.
class Chart {
 public:
  Chart(Index k, Index r) : k_(k), r_(r), frame_(Matrix::Identity(k, k)) {}

  [[nodiscard]] Matrix point(const RealVector& x) const {
    Matrix u;
    multiply(frame_, angles_to_stiefel(x, k_, r_), u);
    return u;
  }

  [[nodiscard]] RealVector gradient(const RealVector& x, const Matrix& euclidean) const {
    Matrix turned;
    multiply(frame_, euclidean, turned, Product::adjoint_a);
    return angle_gradient(x, turned);
  }

  /// Changes x and Q, and leaves U where it is.
  void recenter(RealVector& x) {
    RealVector center = RealVector::Zero(x.size());
    // Rotations that are nearly swaps each move a different pair of entries.
    center.head(detail::rotation_count(k_, r_)).setConstant(std::acos(1 / std::sqrt(k_)));
    Matrix turned;
    multiply(frame_, unitary(x), turned);
    multiply(turned, unitary(center), frame_, Product::adjoint_b);
    orthonormalize(frame_);
    x = center;
  }

 private:
  /// U(x) with the columns that the same rotations give beyond r.
  [[nodiscard]] Matrix unitary(const RealVector& x) const {
    const Index few = detail::rotation_count(k_, r_);
    const Index all = detail::rotation_count(k_, k_);
    RealVector padded = RealVector::Zero(k_ * k_);
    padded.head(few) = x.head(few);
    padded.segment(all, few) = x.segment(few, few);
    padded.segment(2 * all, r_) = x.tail(r_);
    return angles_to_stiefel(padded, k_, k_);
  }

  Index k_;
  Index r_;
  Matrix frame_;
};

class Bfgs : public Optimizer {
 public:
  explicit Bfgs(const Setup& setup)
      : reset_interval_(setup.integer("reset_interval")),
        recenter_after_(setup.integer("recenter_after")),
        max_memory_(setup.real("max_memory")) {}

  static OptimizerInfo info() {
    return {.name = "bfgs",
            .summary = "the paper's BFGS on Euler-Hurwitz angles",
            .description =
                "Dense BFGS in the 2kr − r² angles of St(k, r), so its memory grows as r⁴.\n"
                "Röthlisberger, Lehmann and Loss, arXiv:1107.4497, section 4.2.",
            .parameters = {{.name = "reset_interval",
                            .type = Type::integer,
                            .default_value = "10",
                            .help = "iterations between resets of the angles modulo 2π",
                            .min = 1},
                           {.name = "recenter_after",
                            .type = Type::integer,
                            .default_value = "40",
                            .help = "from this iteration on, a reset also re-centers the angles",
                            .min = 0},
                           {.name = "max_memory",
                            .default_value = "2",
                            .help = "the most GB for the Hessian, up to half the machine's",
                            .min = 0}}};
  }

  Stop minimize(Problem& problem, const StopCriteria& stop, Matrix& u) override {
    require_memory(stiefel_dimension(u.rows(), u.cols()));
    RealVector x = stiefel_to_angles(u);
    Chart chart(u.rows(), u.cols());
    Matrix trial;
    Matrix euclidean;
    RealVector next_gradient;
    const auto evaluate = [&](const RealVector& angles) {
      trial = chart.point(angles);
      const double h = problem.evaluate(trial, &euclidean);
      next_gradient = chart.gradient(angles, euclidean);
      return h;
    };
    double value = evaluate(x);
    RealVector gradient = next_gradient;
    RealVector direction = -gradient;
    InverseHessian hessian(x.size());
    double step = 1;
    if (!problem.progress(0, value, u)) return Stop::cancelled;

    for (Index iteration = 1;; ++iteration) {
      step = std::min(step, 1 / direction.cwiseAbs().maxCoeff());
      const auto found =
          line_search({0, value, gradient.dot(direction)}, step, 0.01, [&](double t) {
            const double h = evaluate(x + t * direction);
            return LinePoint{t, h, next_gradient.dot(direction)};
          });
      if (!found) return Stop::no_descent;

      step = found->step;
      const RealVector delta = step * direction;
      const RealVector gamma = next_gradient - gradient;
      const auto reason = stop.met(iteration, found->value - value, gamma.norm(), delta.norm());
      x += delta;
      if (iteration % reset_interval_ == 0) {
        x = x.unaryExpr([](double angle) { return std::remainder(angle, 2 * std::numbers::pi); });
      }
      gradient = next_gradient;
      value = found->value;
      u = trial;
      if (!problem.progress(iteration, value, u)) return Stop::cancelled;
      if (reason) return *reason;
      update(hessian, delta, gamma, gradient, direction);
      if (iteration % reset_interval_ != 0 || iteration < recenter_after_) continue;
      if (iteration < recenter_after_ + reset_interval_) hessian = InverseHessian(x.size());
      chart.recenter(x);
      gradient = chart.gradient(x, euclidean);
      direction = -hessian.times(gradient);
    }
  }

 private:
  /// H += (1 + γᵀHγ/δᵀγ) δδᵀ/δᵀγ − (δ(Hγ)ᵀ + (Hγ)δᵀ)/δᵀγ, and direction = −H · gradient. The old
  /// direction supplies H times the old gradient, so one product with H is enough.
  static void update(InverseHessian& hessian, const RealVector& delta, const RealVector& gamma,
                     const RealVector& gradient, RealVector& direction) {
    const RealVector h_gradient = hessian.times(gradient);
    const RealVector h_gamma = h_gradient + direction;
    direction = -h_gradient;
    const double curvature = delta.dot(gamma);
    if (!(curvature > 0)) return;
    const RealVector partner =
        (0.5 * (1 + gamma.dot(h_gamma) / curvature) * delta - h_gamma) / curvature;
    hessian.add_outer_products(delta, partner);
    direction -= partner.dot(gradient) * delta + delta.dot(gradient) * partner;
  }

  void require_memory(Index angles) const {
    const double needed = 4e-9 * static_cast<double>(angles) * static_cast<double>(angles + 1);
    const double machine = 1e-9 * static_cast<double>(sysconf(_SC_PHYS_PAGES) * getpagesize());
    const double allowed = std::min(max_memory_, machine / 2);
    if (needed <= allowed) return;
    char message[200];
    std::snprintf(message, sizeof message,
                  "its Hessian for %td angles needs %.3g GB of memory, over the limit of %.3g GB "
                  "(max_memory); use the optimizer lbfgs",
                  angles, needed, allowed);
    throw std::invalid_argument(message);
  }

  Index reset_interval_;
  Index recenter_after_;
  double max_memory_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_OPTIMIZER(qroof::Bfgs)
