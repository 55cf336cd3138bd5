// The visibility above which a state is proved to be no mixture of free states. The proof is an
// operator Y that the noisy state takes higher than any free ket does.
#pragma once

#include <functional>
#include <limits>
#include <qroof/free_states.hpp>

#include "engine/core/base/types.hpp"

namespace qroof::threshold {

struct FreeWitness {
  Matrix y{};  ///< empty if there is none
  Index level = 0;
  RealVector multipliers{};  ///< of that level of `semidefinite::FreeRelaxation`
};

/// Proved for every state within `error` of ρ in Frobenius norm. Infinite if the witness proves
/// nothing. Throws an InputError if it is malformed.
double visibility_from_above(const Matrix& rho, double error, const FreeStates& free,
                             const FreeWitness& witness);

struct WitnessGoal {
  double enough = 0;    ///< the search ends at this visibility
  double estimate = 0;  ///< of the true one; a level ends when it cannot come much nearer to it
  double useless = HUGE_VAL;                         ///< a level that cannot get below this is left
  double effort = 0;                                 ///< in units of about a second on one core
  Index levels = std::numeric_limits<Index>::max();  ///< the most that are tried
};

/// Tries ever higher levels. `go_on` gets the best visibility so far, and the level at work.
FreeWitness search_witness(const Matrix& rho, const FreeStates& free, const WitnessGoal& goal,
                           const std::function<bool(double, Index)>& go_on);

}  // namespace qroof::threshold
