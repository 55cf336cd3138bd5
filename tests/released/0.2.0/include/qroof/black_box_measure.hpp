// A measure whose value comes from code that takes only plain numbers:
//
//   struct Legacy : qroof::BlackBoxMeasure {
//     static qroof::MeasureInfo info() { return {.name = "legacy", .summary = "from Fortran"}; }
//     double value(const qroof::Vector& psi) override { return legacy_(psi.data()); }
//   };
//   QROOF_EXPORT_MEASURE(Legacy)
//
// The gradient is taken by finite differences: it costs 4d values and has about ten digits, and
// every result carries a warning that says so. Prefer a ValueMeasure.
#pragma once

#include <qroof/plugin.hpp>

namespace qroof::inline sdk {

class BlackBoxMeasure : public StateMeasure {
 public:
  static constexpr bool uses_finite_differences = true;

  /// `psi` is always normalised.
  virtual double value(const Vector& psi) = 0;

  double evaluate_state(const Vector& psi, Vector* gradient) final {
    // This step balances the truncation error of a central difference against rounding.
    constexpr double step = 4e-6;
    for (Index j = 0; gradient != nullptr && j < psi.size(); ++j) {
      for (const Complex direction : {Complex(1, 0), Complex(0, 1)}) {
        const double above = shifted_value(psi, j, step * direction);
        const double below = shifted_value(psi, j, -step * direction);
        (*gradient)(j) += direction * ((above - below) / (2 * step));
      }
    }
    return value(psi);
  }

 private:
  double shifted_value(const Vector& psi, Index j, Complex shift) {
    shifted_ = psi;
    shifted_(j) += shift;
    shifted_ *= 1 / shifted_.norm();
    return value(shifted_);
  }

  Vector shifted_;
};

}  // namespace qroof::inline sdk
