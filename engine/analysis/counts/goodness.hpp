// Whether a fit explains its counts, and if not, what error would.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/analysis/counts/design.hpp"
#include "engine/core/roof/spectrum.hpp"

namespace qroof::counts {

struct Goodness {
  double deviance = 0;  ///< twice the log-likelihood that the fit falls short of the frequencies by
  double expected_deviance = 0;
  double p_value = 1;  ///< roughly, the chance of so large a deviance if the model holds
  /// Set if chance does not explain the counts: an estimate of the calibration error that would. An
  /// error that imitates another state leaves no misfit, so the true one may be larger.
  std::optional<double> misfit_error{};
  std::vector<std::string> warnings{};  ///< of a misfit beyond the declared calibration error
};

Goodness goodness_of_fit(const Counts& counts, const Design& design, const Spectrum& fit,
                         double calibration_error = 0);

/// For a poor fit. Throws an InputError if the counts fit with their bits in the other order.
void check_bit_order(const Counts& counts, const Design& design, const Goodness& goodness);

}  // namespace qroof::counts
