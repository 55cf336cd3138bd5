#include <qroof/detail/secant_memory.hpp>
#include <qroof/plugin.hpp>

#include "lbfgs/column_metric.hpp"
#include "lbfgs/geometry.hpp"
#include "lbfgs/newton_metric.hpp"
#include "lbfgs/newton_schedule.hpp"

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
            "Limited-memory BFGS on St(k, r) with a QR retraction, in a metric that evens out λ.\n"
            "When a descent is slow, a damped Newton step takes the place of that metric.",
        .parameters =
            {{.name = "memory",
              .type = Type::integer,
              .default_value = "0",
              .help = "past steps to keep; 0 is 5, 3 once they outgrow the cache, or 30 "
                      "with a symmetry",
              .min = 0,
              .max = 100},
             {.name = "newton_rank",
              .type = Type::integer,
              .default_value = "64",
              .help = "the largest rank for Newton steps, whose memory grows as r⁴, to 250 MB",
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
    NewtonSchedule schedule = schedule_for(problem, u);
    const bool may_build =
        u.cols() <= newton_rank_ && (!on_orbits(u) || u.rows() <= ColumnMetric::longest_column);

    for (Index iteration = 1;; ++iteration) {
      if (may_build && schedule.due(iteration)) {
        const double damping = schedule.renew(iteration);
        if (on_orbits(u)) {
          column_.build(problem, u, value, damping);
        } else {
          newton_.build(problem, u, gradient_.matrix(), geometry_.scale(), damping);
        }
        memory_.clear();
      }
      std::optional<LinePoint> found = step(problem, u, value);
      if (!found && !memory_.empty()) {
        memory_.clear();
        found = step(problem, u, value);
      }
      if (!found) return Stop::no_descent;

      const double t = found->step;
      if (secant_.curvature > 0 && secant_.change_square > 0) {
        memory_.keep(secant_.curvature);
        plain_scale_ = secant_.curvature / secant_.change_square;
      }
      const auto reason =
          stop.met(iteration, found->value - value, t * std::sqrt(secant_.change_square),
                   t * std::sqrt(secant_.step_square));
      schedule.note_step(t, slope_, has_metric());
      ++spent_;
      value = found->value;
      u.swap(trial_);
      std::swap(gradient_, next_gradient_);
      if (!problem.progress(iteration, value, u)) return Stop::cancelled;
      if (reason) return *reason;
    }
  }

 private:
  /// One column is a solve with a symmetry. Its rows are no members.
  static bool on_orbits(const Matrix& u) { return u.cols() == 1; }

  [[nodiscard]] bool has_metric() const { return newton_.ready() || column_.ready(); }

  [[nodiscard]] NewtonSchedule schedule_for(const Problem& problem, const Matrix& u) const {
    const double width = problem.smoothing_width();
    const double gradient = gradient_.matrix().norm();
    if (on_orbits(u)) return {ColumnMetric::build_cost(u.rows()), width, gradient};
    const double cost =
        NewtonSchedule::build_cost(static_cast<double>(u.rows()), static_cast<double>(u.cols()));
    if (u.cols() < least_large_rank) return {cost, width, gradient};
    return NewtonSchedule::for_large_rank(cost, width, gradient, spent_);
  }

  void begin(const Problem& problem, const Matrix& u) {
    geometry_.reset(problem.eigenvalues());
    for (Tangent* z : {&gradient_, &next_gradient_, &bend_, &move_}) {
      z->reset(u.rows(), u.cols());
    }
    constexpr Index fits_in_cache = 16384;
    const Index usual = on_orbits(u) ? 30 : gradient_.length() < fits_in_cache ? 5 : 3;
    memory_.reset(gradient_.length(), capacity_ > 0 ? capacity_ : usual);
    const double width = problem.smoothing_width();
    plain_scale_ = width > 0 ? std::min(1.0, 10 * width) : 1;
    newton_.discard();
    column_.discard();
  }

  /// Leaves the new point in `trial_`, and its gradient in `next_gradient_`.
  std::optional<LinePoint> step(Problem& problem, const Matrix& u, double value) {
    const Index n = gradient_.length();
    // The update is the same for (s, y)/−t, so the direction is already the step to remember.
    double* q = memory_.next_step();
    uphill_.borrow(q, u.rows(), u.cols());
    const auto pass = [&](double a, const double* x, double b, const double* y, const double* z) {
      return sum_pieces(n, [&]<int W>(Index at, Index size) {
        return detail::combine_then_dot<W>(size, q + at, a, x + at, b, y + at, z + at);
      });
    };
    slope_ = -memory_.apply(gradient_.data(), q, has_metric() ? 1 : plain_scale_, pass, [&] {
      if (newton_.ready()) newton_.apply(uphill_.matrix());
      if (column_.ready()) column_.apply(q);
      return has_metric();
    });
    // Past steps lie close to this tangent space, and the retraction removes what does not. Only a
    // Newton step is long enough in its soft directions for that to matter.
    if (has_metric()) geometry_.project(u, uphill_);
    const bool bent = newton_.ready() && slope_ < -1e-17;
    if (bent) newton_.bend(uphill_.matrix(), bend_.matrix());

    return line_search({0, value, slope_}, 1, 0.9, [&](double t) {
      if (bent) move_.matrix() = uphill_.matrix() - t * bend_.matrix();
      if (!geometry_.retract(u, -t, bent ? move_ : uphill_, trial_)) {
        return LinePoint{t, INFINITY, 0};
      }
      const double h = problem.evaluate(trial_, &euclidean_);
      geometry_.gradient(trial_, euclidean_, next_gradient_);
      secant_ =
          take_secant(n, q, memory_.next_change(), -1 / t, next_gradient_.data(), gradient_.data());
      double slope = slope_ + t * secant_.curvature;
      if (bent) slope += 2 * t * dot(n, bend_.data(), next_gradient_.data());
      return LinePoint{t, h, slope};
    });
  }

  Index capacity_;
  Index newton_rank_;
  Index spent_ = 0;  ///< iterations of all descents so far
  Geometry geometry_;
  detail::SecantMemory memory_;
  NewtonMetric newton_;
  ColumnMetric column_;
  Tangent gradient_;
  Tangent next_gradient_;
  Tangent uphill_;  ///< minus the search direction
  Tangent bend_;
  Tangent move_;
  Matrix euclidean_;
  Matrix trial_;
  Secant secant_{};
  double slope_ = 0;
  double plain_scale_ = 1;
};

}  // namespace
}  // namespace qroof::lbfgs

QROOF_EXPORT_OPTIMIZER(qroof::lbfgs::Lbfgs)
