// A measure that is a user's function in Python or Octave. No `qroof check` has seen it, so each
// solve starts by testing its gradient.
#pragma once

#include <functional>
#include <memory>
#include <qroof/black_box_measure.hpp>
#include <utility>

#include "engine/authoring/gradient_check.hpp"
#include "engine/core/host/plugin.hpp"

namespace qroof::authoring {

/// The value at `psi` and a smoothing width. It fills `gradient`, unless that is null.
using MeasureFunction = std::function<double(const Vector& psi, Vector* gradient, double width)>;

template <class Base>
class CallsFunction : public Base {
 public:
  CallsFunction(MeasureFunction function, Smoothing smoothing)
      : function_(std::move(function)), smoothing_(smoothing) {}

  [[nodiscard]] Smoothing smoothing() const override { return smoothing_; }
  void set_smoothing_width(double width) override { width_ = width; }

 protected:
  double call(const Vector& psi, Vector* gradient) { return function_(psi, gradient, width_); }

 private:
  MeasureFunction function_;
  Smoothing smoothing_;
  double width_ = 0;
};

struct FunctionWithGradient : CallsFunction<StateMeasure> {
  using CallsFunction::CallsFunction;
  double evaluate_state(const Vector& psi, Vector* gradient) override {
    return call(psi, gradient);
  }
};

struct FunctionAlone : CallsFunction<BlackBoxMeasure> {
  using CallsFunction::CallsFunction;
  double value(const Vector& psi) override { return call(psi, nullptr); }
};

/// Completes `source`. If that says `finite_differences`, no gradient is asked of `function`.
inline MeasureSource from_function(MeasureSource source, const MeasureFunction& function,
                                   Smoothing smoothing) {
  source.make = [=, alone = source.finite_differences]() -> std::unique_ptr<Measure> {
    if (alone) return std::make_unique<FunctionAlone>(function, smoothing);
    return std::make_unique<FunctionWithGradient>(function, smoothing);
  };
  source.check = [source](const Matrix& range) { return check_on_range(source, range); };
  return source;
}

}  // namespace qroof::authoring
