// What a measure may declare about itself. Provers are chosen from it, and take it on trust:
//
//   std::vector<qroof::Fact> declared_facts() const override { return {qroof::facts::one_sided()};
//   }
#pragma once

#include <qroof/measure.hpp>
#include <qroof/schmidt.hpp>
#include <vector>

namespace qroof::inline sdk::facts {

/// The computed value may lie above the measure, as after a local search, and never lies below it.
inline Fact one_sided() { return {.name = "one-sided"}; }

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
