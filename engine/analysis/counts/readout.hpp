// Readout errors: an outcome j of the stated measurement is recorded as i with the chance P(i | j).
#pragma once

#include "engine/analysis/counts/counts.hpp"

namespace qroof::counts {

/// P with its columns scaled to add up to 1 exactly. Throws an InputError unless it is square and
/// its columns are probability distributions, up to rounded digits.
RealMatrix checked_readout(const RealMatrix& p);

/// `counts.readout` as one d × d matrix, or empty. It numbers the outcomes by their `letters` if
/// they have some, and else by their places in their setting.
RealMatrix whole_readout(const Counts& counts);

/// The outcomes of each setting, in order.
std::vector<std::vector<Index>> outcomes_by_setting(const Counts& counts);

}  // namespace qroof::counts
