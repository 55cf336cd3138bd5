// From the best decomposition to a result: what is proved, what is estimated, and what to warn of.
#pragma once

#include <optional>

#include "engine/core/roof/attempt.hpp"

namespace qroof::roof {

/// All but the spectrum and the time. `proof` is the best of the provers', if there is one.
Result make_result(const Task& task, Attempt best, std::optional<Proof> proof);

}  // namespace qroof::roof
