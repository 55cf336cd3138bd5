// A minimizer on the Stiefel manifold St(k, r), the k × r matrices with orthonormal columns:
//
//   struct Descent : qroof::Optimizer {
//     static qroof::OptimizerInfo info() { return {.name = "descent", .summary = "fixed steps"}; }
//     qroof::Stop minimize(qroof::Problem& problem, const qroof::StopCriteria& stop,
//                          qroof::Matrix& u) override {
//       qroof::Matrix gradient;
//       for (qroof::Index i = 0; i < stop.max_iterations; ++i) {
//         if (!problem.progress(i, problem.evaluate(u, &gradient), u)) return
//         qroof::Stop::cancelled; u -= 0.1 * qroof::tangent_part(u, gradient);
//         qroof::orthonormalize(u);
//       }
//       return qroof::Stop::max_iterations;
//     }
//   };
//   QROOF_EXPORT_OPTIMIZER(Descent)
//
// Each thread has its own instance, which is used for many problems of different sizes.
#pragma once

#include <cmath>
#include <optional>
#include <qroof/parameters.hpp>
#include <qroof/types.hpp>
#include <string>
#include <vector>

namespace qroof::inline sdk {

enum class Stop : std::int32_t {
  max_iterations = QROOF_STOP_MAX_ITERATIONS,
  value_tolerance = QROOF_STOP_VALUE_TOLERANCE,
  gradient_tolerance = QROOF_STOP_GRADIENT_TOLERANCE,
  step_tolerance = QROOF_STOP_STEP_TOLERANCE,
  no_descent = QROOF_STOP_NO_DESCENT,  ///< no step lowers the value any more
  cancelled = QROOF_STOP_CANCELLED,
};

/// The paper's four criteria with its defaults. Each tolerance is on the change over an iteration.
struct StopCriteria {
  Index max_iterations = 1000;
  double value_tolerance = 1e-12;
  double gradient_tolerance = 1e-10;
  double step_tolerance = 1e-10;

  [[nodiscard]] std::optional<Stop> met(Index iteration, double value_change,
                                        double gradient_change, double step_length) const {
    if (std::abs(value_change) < value_tolerance) return Stop::value_tolerance;
    if (gradient_change < gradient_tolerance) return Stop::gradient_tolerance;
    if (step_length < step_tolerance) return Stop::step_tolerance;
    if (iteration >= max_iterations) return Stop::max_iterations;
    return std::nullopt;
  }
};

struct OptimizerInfo {
  std::string name{};
  std::string alias{};
  std::string summary{};
  std::string description{};
  std::vector<Parameter> parameters{};  ///< besides the stop criteria, which every optimizer takes
  StopCriteria stop{};
};

/// The convex sum h(U). It is defined for every k × r matrix, orthonormal or not, as a sum of one
/// term of degree 2 for each row.
class Problem {
 public:
  virtual ~Problem() = default;

  /// Unless null, `gradient` is resized and gets ∂h/∂Re U + i ∂h/∂Im U.
  virtual double evaluate(const Matrix& u, Matrix* gradient) = 0;

  /// Call with the start (iteration 0) and after each iteration. False means stop.
  virtual bool progress(Index iteration, double value, const Matrix& u) = 0;

  /// The eigenvalues of ρ that go with the columns of U, decreasing.
  [[nodiscard]] virtual ConstRealVectorView eigenvalues() const = 0;

  /// The scale of the sharpest bend in h, or 0 if the measure is not being smoothed.
  [[nodiscard]] virtual double smoothing_width() const = 0;
};

class Optimizer {
 public:
  virtual ~Optimizer() = default;

  /// `u` holds the start and gets the best point. Throw std::invalid_argument to refuse a problem.
  virtual Stop minimize(Problem& problem, const StopCriteria& stop, Matrix& u) = 0;
};

}  // namespace qroof::inline sdk
