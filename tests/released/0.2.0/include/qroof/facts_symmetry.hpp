// What leaves a measure alone, besides the local unitaries of `MeasureInfo`. A solve uses only
// those symmetries of a state that its measure has too:
//
//   std::vector<qroof::Fact> declared_facts() const override {
//     return {qroof::facts::invariant_under_permutations()};
//   }
#pragma once

#include <qroof/measure.hpp>
#include <qroof/schmidt.hpp>

namespace qroof::inline sdk::facts {

/// It depends only on the Schmidt weights across `cut`. `concave_in_schmidt_weights` says so too.
/// The numbers are the amplitudes in the cut's first column.
inline Fact invariant_across(const Cut& cut) {
  Fact fact{.name = "invariant-across-cut"};
  for (Index i = 0; i < cut.rows(); ++i) fact.numbers.push_back(static_cast<double>(cut(i, 0)));
  return fact;
}

/// Under exchanging any subsystems of equal dimension.
inline Fact invariant_under_permutations() { return {.name = "invariant-under-permutations"}; }

/// Under a Pauli matrix on each qubit, and in higher dimension a shift and a clock matrix.
inline Fact invariant_under_weyl_strings() { return {.name = "invariant-under-weyl-strings"}; }

/// Under a phase on each basis state. `concave_in_populations` says so too.
inline Fact invariant_under_phases() { return {.name = "invariant-under-phases"}; }

}  // namespace qroof::inline sdk::facts
