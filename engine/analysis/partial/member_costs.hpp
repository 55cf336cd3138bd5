// F(x) = ‖x‖² m(x/‖x‖) for kets of the whole space, smoothed as the solver smooths it.
#pragma once

#include <memory>
#include <vector>

#include "engine/core/host/plugin.hpp"

namespace qroof::partial {

class MemberCosts {
 public:
  /// F is in multiples of `unit`. `threads` is the size of the `Team` that will call it.
  MemberCosts(const MeasureSource& source, double unit, Index threads);

  [[nodiscard]] const Dims& dims() const { return source_.dims; }
  [[nodiscard]] Smoothing smoothing() const { return smoothing_; }
  [[nodiscard]] bool has_kinks() const { return smoothing_.own || smoothing_.power > 0; }
  [[nodiscard]] Index evaluations() const { return evaluations_; }

  /// F of each row, which is never raised by a `width` above 0. Throws a ComputeError if the
  /// measure is not finite.
  RealVector evaluate(const Matrix& rows, double width, Matrix* gradient = nullptr);

 private:
  void evaluate_kets(const Matrix& psi, double width, RealVector& values, Matrix* gradient);

  const MeasureSource& source_;
  std::vector<std::unique_ptr<Measure>> instances_;  ///< one for each thread
  Smoothing smoothing_;
  double unit_;
  Index evaluations_ = 0;
};

/// The measure ⟨ψ|W|ψ⟩, whose roof is tr Wρ. A single column stands for its projector.
MeasureSource mean_as_measure(const Matrix& w);

}  // namespace qroof::partial
