#include "engine/core/roof/descent.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <qroof/line_search.hpp>
#include <qroof/stiefel.hpp>

#include "engine/core/roof/orbit_problem.hpp"

namespace qroof::roof {
namespace {

/// Of U†U from 1. Rounding never gets near the first, and the second is what verify can bear.
constexpr double drift_of_a_faulty_optimizer = 1e-6;
constexpr double drift_worth_mending = 1e-13;

/// The multiplier's error is of first order in the gradient, long after the value has settled. So a
/// descent goes on until the gradient changes by this share of the gap that is to be shown.
constexpr double gradient_share_of_target = 0.1;
/// A shorter step is lost in the rounding of U.
constexpr double shortest_step = 1e-15;

/// A descent with no new low in this many iterations, plus half of those before, only stirs
/// rounding errors. At a large rank the gradient goes on falling for longer after the value.
constexpr Index least_patience = 30;
constexpr Index patience_per_rank = 3;

}  // namespace

Descent::Descent(ConvexSum& sum, const Orbits& orbits, const OptimizerSource& source,
                 const SolveOptions& options, Monitor& monitor)
    : sum_(sum),
      orbits_(orbits),
      source_(source),
      options_(options),
      monitor_(monitor),
      optimizer_(source.make()) {}

Stop Descent::run(Matrix& u, const StopCriteria& stop, double good_enough) {
  good_enough_ = good_enough;
  if (orbits_.trivial()) return minimize(*this, stop, u);
  OrbitProblem problem(*this, orbits_);
  Matrix column = problem.to_column(u);
  const Stop reason = minimize(problem, stop, column);
  u = problem.to_members(const_view(column));
  orbits_.normalize(u);
  return reason;
}

Stop Descent::minimize(DirectProblem& problem, const StopCriteria& stop, Matrix& u) {
  Stop reason = Stop::cancelled;
  try {
    reason = optimizer_->minimize(problem, stop, u);
  } catch (const NonFinitePoint&) {
    throw ComputeError(source_.label + " asked for a point that is NaN or infinite");
  }
  // Off the manifold the members would not add up to ρ, and the value would bound nothing.
  Matrix gram;
  multiply(u, u, gram, Product::adjoint_a);
  gram.diagonal().array() -= 1;
  const double drift = gram.norm();
  if (!(drift < drift_of_a_faulty_optimizer)) {
    throw ComputeError(fmt::format("{} left the Stiefel manifold: U†U is {} from the identity",
                                   source_.label,
                                   std::isnan(drift) ? "NaN" : fmt::format("{:.1e}", drift)));
  }
  if (drift > drift_worth_mending) orthonormalize(u);
  return reason;
}

StopCriteria Descent::given_criteria() const {
  StopCriteria stop = source_.stop;
  if (!source_.tolerances_given) return stop;
  stop.value_tolerance /= std::abs(sum_.to_measure());
  stop.gradient_tolerance /= std::abs(sum_.to_measure());
  return stop;
}

StopCriteria Descent::criteria_for(double target, Index max_iterations) const {
  StopCriteria stop = given_criteria();
  stop.max_iterations = std::min(stop.max_iterations, max_iterations);
  if (source_.tolerances_given) return stop;
  stop.value_tolerance = 0;
  stop.gradient_tolerance = gradient_share_of_target * target;
  stop.step_tolerance = shortest_step;
  return stop;
}

void Descent::keep(const Matrix& u, double value) {
  Cancellation::throw_if_requested();
  fallback_.best = u;
  fallback_.value = value;
}

double Descent::evaluate_view(ConstMatrixView u, MatrixView* gradient) {
  ++trace_.evaluations;
  return sum_.evaluate_view(u, gradient);
}

bool Descent::progress_view(Index iteration, double value, ConstMatrixView u) {
  Cancellation::throw_if_requested();
  fallback_.latest = u;
  const double shown = sum_.to_measure() * value;
  if (iteration > 0) ++trace_.iterations;
  if (iteration > 0 || trace_.iterations == 0) {
    if (options_.keep_history) trace_.values.push_back(shown);
    if (options_.keep_points) trace_.points.emplace_back(u);
  }
  progress_.value = shown;
  progress_.cardinality = u.rows();
  progress_.iterations = trace_.iterations;
  if (iteration == 0 || value < lowest_ - value_noise(value)) {
    lowest_ = value;
    lowest_at_ = iteration;
  }
  const Index patience = std::max(least_patience, patience_per_rank * orbits_.reduced_rank());
  const bool stalled = options_.refine && iteration > patience + lowest_at_ * 3 / 2;
  return go_on() && value > good_enough_ && !stalled;
}

ConstRealVectorView Descent::eigenvalues() const {
  return {sum_.eigenvalues().data(), sum_.eigenvalues().size()};
}

}  // namespace qroof::roof
