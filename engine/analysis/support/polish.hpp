// From the roof on narrow supports to that on wide ones, where each evaluation costs far more.
#pragma once

#include "engine/core/roof/attempt.hpp"

namespace qroof::support {

/// `attempt` has solved `coarse`, whose measure is within about `difference` of that of `fine`, and
/// neither has kinks. Descends on `fine`. Violators are looked for on `coarse`, and only its few
/// low minima are followed on `fine`.
void polish(const roof::Task& coarse, const roof::Task& fine, double difference, Index threads,
            roof::Attempt& attempt);

}  // namespace qroof::support
