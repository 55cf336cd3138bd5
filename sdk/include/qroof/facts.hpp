// What a measure may declare about itself. Provers are chosen from it, and take it on trust:
//
//   std::vector<qroof::Fact> declared_facts() const override { return {qroof::facts::one_sided()};
//   }
#pragma once

#include <cfloat>
#include <qroof/measure.hpp>
#include <qroof/schmidt.hpp>
#include <vector>

namespace qroof::inline sdk::facts {

/// The computed value may lie above the measure, as after a local search, and never lies below it.
inline Fact one_sided() { return {.name = "one-sided"}; }

/// How far rounding may move a unit ket: in normalising it, and in sums over its amplitudes.
inline double ket_rounding(Index dimension) {
  return 4 * static_cast<double>(dimension + 8) * DBL_EPSILON;
}

/// |m(ψ) − m(φ)| ≤ constant · ‖ψ − φ‖^exponent for unit kets, with an exponent of at most 1. And
/// the computed value is, to within `further_error`, the measure of a ket within `ket_rounding` of
/// ψ. Every bound allows for the rounding error that follows.
///
/// With an exponent below 1 that error is large, but only near the kinks. `Measure::bounds` is then
/// asked about each member as a state of rank 1, and may answer more closely.
inline Fact continuity(double constant, double exponent = 1, double further_error = 0) {
  return {.name = "continuity", .numbers = {constant, exponent, further_error}};
}

/// The measure is a concave, symmetric function of the Schmidt weights across `cut`, and is
/// computed to within 1e-13. The numbers are the cut's rows, its columns and its order.
inline Fact concave_in_schmidt_weights(const Cut& cut) {
  Fact fact{.name = "concave-in-schmidt-weights",
            .numbers = {static_cast<double>(cut.rows()), static_cast<double>(cut.cols())}};
  for (Index i = 0; i < cut.rows() * cut.cols(); ++i) {
    fact.numbers.push_back(static_cast<double>(cut.order()[i]));
  }
  return fact;
}

/// The measure is a concave function of the populations |ψᵢ|², and is computed to within 1e-13.
inline Fact concave_in_populations() { return {.name = "concave-in-populations"}; }

}  // namespace qroof::inline sdk::facts
