// A measure with no hand-written gradient. The SDK differentiates its value exactly:
//
//   struct Purity : qroof::ValueMeasure {
//     using ValueMeasure::ValueMeasure;
//     static qroof::MeasureInfo info() { return {.name = "purity", .summary = "Σ μ²"}; }
//     qroof::ad::Real value(const qroof::ad::State& psi) const override {
//       qroof::ad::Real sum = 0;
//       for (const auto& mu : schmidt_weights(psi, {0})) sum += mu * mu;
//       return sum;
//     }
//   };
//   QROOF_EXPORT_MEASURE(Purity)
//
// autodiff.hpp has the arithmetic, and autodiff_state.hpp the building blocks.
#pragma once

#include <qroof/autodiff_state.hpp>
#include <qroof/plugin.hpp>
#include <utility>

namespace qroof::inline sdk {

class ValueMeasure : public Measure {
 public:
  explicit ValueMeasure(const Setup& setup) : dims_(setup.dims()) {}

  /// Refuses all dims but `only`.
  ValueMeasure(const Setup& setup, const Dims& only) : dims_(only) {
    if (setup.dims() == only) return;
    std::string text;
    for (const Index d : only) text.append(text.empty() ? "" : ",").append(std::to_string(d));
    throw std::invalid_argument("it needs dims " + text);
  }

  /// What this computes is recorded once and replayed on other states, in vector lanes. So it must
  /// depend on nothing that changes but `psi` and `smoothing_width()`.
  [[nodiscard]] virtual ad::Real value(const ad::State& psi) const = 0;

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) final {
    if (psi.rows() == 0) return;
    if (!usual_.complete()) record(usual_, psi, 0);
    strays_.clear();
    usual_.replay(psi, values, gradients, strays_);

    const Index stray_count = std::ssize(strays_);
    for (Index stray = 0; stray < stray_count; ++stray) {
      const Index row = strays_[stray];
      record(detour_, psi, row);
      gradient_.resize(psi.cols());
      MatrixView gradient(gradient_.data(), 1, psi.cols());
      detour_.replay({state_.data(), 1, psi.cols()}, {&values(row), 1},
                     gradients != nullptr ? &gradient : nullptr, strays_);
      for (Index j = 0; gradients != nullptr && j < psi.cols(); ++j) {
        (*gradients)(row, j) = gradient_(j);
      }
    }
    if (2 * stray_count > psi.rows()) std::swap(usual_, detour_);
  }

  void set_smoothing_width(double width) final {
    if (std::exchange(width_, width) != width) usual_.discard();
  }

 protected:
  /// For a measure that declares `Smoothing::by_measure`. 0 asks for the true measure.
  [[nodiscard]] double smoothing_width() const { return width_; }

 private:
  void record(detail::Tape& tape, ConstMatrixView psi, Index row) {
    state_.resize(psi.cols());
    for (Index j = 0; j < psi.cols(); ++j) state_(j) = psi(row, j);
    tape.begin(state_, smoothing().own);
    tape.end(value(ad::State(tape, dims_)).term.on(tape));
  }

  Dims dims_;
  double width_ = 0;
  detail::Tape usual_;
  detail::Tape detour_;  ///< for a state that branches otherwise than the usual one
  std::vector<Index> strays_;
  Vector state_;
  Vector gradient_;
};

}  // namespace qroof::inline sdk
