// The largest fidelity of a free state with a target. Cuts give it exactly for two blocks. For more
// they may be far off, 2/3 in place of 4/9 for the W state, and a semidefinite program does better.
#pragma once

#include <qroof/free_states.hpp>
#include <qroof/prover.hpp>
#include <qroof/semidefinite/free_relaxation.hpp>

namespace qroof::partial {

/// Whether the lowest level of the relaxation is solved in about a second.
bool has_quick_relaxation(const FreeStates& free);

/// Adds a d × d variable of trace 1 that is a relaxed mixture of free states, and returns it.
semidefinite::Cone add_free_state(const semidefinite::FreeRelaxation& relaxation, Index d,
                                  semidefinite::Program& program);

/// The multipliers of that program. Empty if it does no better than the cuts, or is not quick.
RealVector overlap_certificate(const FreeStates& free, const Vector& target);

/// Proved not to be below that fidelity, whatever the certificate holds. Throws a Decline if it has
/// a wrong length.
double proved_free_overlap(const FreeStates& free, const Vector& target,
                           const RealVector& certificate);

}  // namespace qroof::partial
