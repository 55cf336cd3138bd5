#include <cstdlib>
#include <qroof/detail/secant_memory.hpp>
#include <qroof/plugin.hpp>

#include "lbfgs/geometry.hpp"
#include "lbfgs/newton_metric.hpp"

namespace qroof::lbfgs {
namespace {

class Lbfgs : public Optimizer {
 public:
  explicit Lbfgs(const Setup& setup)
      : capacity_(setup.integer("memory")), newton_rank_(setup.integer("newton_rank")) {}

  static OptimizerInfo info() {
    return {
        .name = "lbfgs",
        .summary = "preconditioned L-BFGS on the Stiefel manifold (the default)",
        .description =
            "Limited-memory BFGS on St(k, r) with a QR retraction, in a metric weighted by √λ.\n"
            "When a descent is slow, a damped Newton step takes the place of that metric.",
        .parameters = {{.name = "memory",
                        .type = Type::integer,
                        .default_value = "5",
                        .help = "the number of past steps to keep",
                        .min = 1,
                        .max = 100},
                       {.name = "newton_rank",
                        .type = Type::integer,
                        .default_value = "36",
                        .help = "the largest rank for Newton steps, whose memory grows as r⁴",
                        .min = 0,
                        .max = 64}},
        .stop = {.max_iterations = 10000,
                 .value_tolerance = 1e-14,
                 .gradient_tolerance = 1e-11,
                 .step_tolerance = 1e-13}};
  }

  Stop minimize(Problem& problem, const StopCriteria& stop, Matrix& u) override {
    begin(problem, u);
    double value = problem.evaluate(u, &euclidean_);
    geometry_.gradient(u, euclidean_, gradient_);
    if (!problem.progress(0, value, u)) return Stop::cancelled;
    schedule_newton(problem, u);

    for (Index iteration = 1;; ++iteration) {
      if (iteration >= next_newton_) renew_newton(problem, u, iteration);
      std::optional<LinePoint> found = step(problem, u, value);
      if (!found && !memory_.empty()) {
        memory_.clear();
        found = step(problem, u, value);
      }
      if (!found) return Stop::no_descent;

      const Index n = gradient_.length();
      double* s = memory_.next_step();
      double* y = memory_.next_change();
      const double step_square = combine(n, s, -found->step, uphill_.data(), 0, uphill_.data());
      if (newton_.ready()) log_steps_ += std::log(found->step), ++newton_steps_;
      const double change_square = combine(n, y, 1, next_gradient_.data(), -1, gradient_.data());
      const double curvature = found->step * (found->slope - slope_);
      if (curvature > 0 && change_square > 0) {
        memory_.keep(curvature);
        plain_scale_ = curvature / change_square;
      }
      const auto reason = stop.met(iteration, found->value - value, std::sqrt(change_square),
                                   std::sqrt(step_square));
      gain_ = -slope_ * found->step;
      value = found->value;
      u.swap(trial_);
      std::swap(gradient_, next_gradient_);
      if (!problem.progress(iteration, value, u)) return Stop::cancelled;
      if (reason) return *reason;
    }
  }

 private:
  void begin(const Problem& problem, const Matrix& u) {
    geometry_.reset(problem.eigenvalues());
    for (Tangent* z : {&gradient_, &next_gradient_, &uphill_, &bend_, &move_})
      z->reset(u.rows(), u.cols());
    memory_.reset(gradient_.length(), capacity_);
    const double width = problem.smoothing_width();
    plain_scale_ = width > 0 ? std::min(1.0, 10 * width) : 1;
    newton_.discard();
    caution_ = 1;
    log_steps_ = newton_steps_ = 0;
  }

  /// A build pays only where plain steps are slow: at a kink, in the tail that a descent from near
  /// a minimum starts in, or once they have already cost more than a build or two.
  void schedule_newton(const Problem& problem, const Matrix& u) {
    const double cost = NewtonMetric::cost(u.rows(), u.cols());
    const double width = problem.smoothing_width();
    const bool slow = (width > 0 && width < 0.05) || gradient_.matrix().norm() < 0.01;
    newton_interval_ = static_cast<Index>(4 + 0.4 * cost);
    next_newton_ = static_cast<Index>(slow ? 3 + cost / 8 : 20 + 2 * cost);
    if (u.cols() > newton_rank_) next_newton_ = std::numeric_limits<Index>::max();
  }

  void renew_newton(Problem& problem, const Matrix& u, Index iteration) {
    if (newton_steps_ > 0) {
      const double mean = std::exp(log_steps_ / newton_steps_);
      caution_ = std::clamp(caution_ * std::pow(0.7 / mean, 1), 0.1, 1e4);
    }
    log_steps_ = newton_steps_ = 0;
    const double damping = caution_ * std::sqrt(gain_);
    if (1 == 0) newton_.discard();
    newton_.build(problem, u, gradient_.matrix(), geometry_.scale(), damping);
    next_newton_ = iteration + newton_interval_;
    if (1 > 0) memory_.clear();
  }

  /// Leaves the new point in `trial_`, and its gradient in `next_gradient_`.
  std::optional<LinePoint> step(Problem& problem, const Matrix& u, double value) {
    const Index n = gradient_.length();
    double* q = uphill_.data();
    combine(n, q, 1, gradient_.data(), 0, gradient_.data());
    memory_.apply(
        [&](double factor, const double* x, const double* z) {
          return sum_pieces(n, [&]<int W>(Index first, Index size) {
            return detail::add_then_dot<W>(size, q + first, factor, x + first, z + first);
          });
        },
        [&] {
          if (newton_.ready()) return newton_.apply(uphill_.matrix());
          combine(n, q, plain_scale_, q, 0, q);
        });
    if (newton_.ready() || 0 > 0) geometry_.project(u, uphill_);
    slope_ = -dot(n, q, gradient_.data());
    bool bent = newton_.ready() && 1 > 0 && slope_ < -1e-17;
    if (bent) {
      newton_.bend(uphill_.matrix(), bend_.matrix());
    }
    return line_search({0, value, slope_}, 1, 0.9, [&](double t) {
      if (bent) combine(n, move_.data(), 1, q, -t, bend_.data());
      if (!geometry_.retract(u, -t, bent ? move_ : uphill_, trial_))
        return LinePoint{t, INFINITY, 0};
      const double h = problem.evaluate(trial_, &euclidean_);
      geometry_.gradient(trial_, euclidean_, next_gradient_);
      double slope = -dot(n, q, next_gradient_.data());
      if (bent) slope += 2 * t * dot(n, bend_.data(), next_gradient_.data());
      return LinePoint{t, h, slope};
    });
  }

  Index capacity_;
  Index newton_rank_;
  Geometry geometry_;
  detail::SecantMemory memory_;
  NewtonMetric newton_;
  Tangent gradient_;
  Tangent next_gradient_;
  Tangent uphill_;  ///< minus the search direction
  Tangent bend_;
  Tangent move_;
  double caution_ = 1, log_steps_ = 0, newton_steps_ = 0;
  Matrix euclidean_;
  Matrix trial_;
  double slope_ = 0;
  double gain_ = 0;  ///< what the last step promised
  double plain_scale_ = 1;
  Index next_newton_ = 0;
  Index newton_interval_ = 0;
};

}  // namespace
}  // namespace qroof::lbfgs

QROOF_EXPORT_OPTIMIZER(qroof::lbfgs::Lbfgs)
