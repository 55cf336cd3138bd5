// Kets whose fidelity the means may bound from below.
#pragma once

#include <vector>

#include "engine/analysis/partial/least_mixture.hpp"

namespace qroof::partial {

struct Target {
  Vector ket{};
  RealVector
      weights{};  ///< with which the measured operators bound its projector; empty if unknown
};

/// The kets of the highest fidelities, and the stabilizer state of the strings with the largest
/// means.
std::vector<Target> measured_targets(const Expectations& data, const Ranges& ranges);

/// The d rows of a state that fits and is otherwise near white noise, so that it has every symmetry
/// of the data.
Matrix central_rows(const Operators& operators, const Ranges& ranges);

/// At most the target's fidelity in every state that fits, or −∞. It first finds the best weights
/// if the target has none. `data` are those behind the operators, or null.
double proved_fidelity(Target& target, const Operators& operators, const Expectations* data,
                       const Ranges& ranges, const Matrix& fitting, const MixtureOptions& options);

}  // namespace qroof::partial
