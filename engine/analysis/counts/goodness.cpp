#include "engine/analysis/counts/goodness.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/analysis/counts/fit.hpp"
#include "engine/core/base/errors.hpp"

namespace qroof::counts {
namespace {

double deviance_term(double seen, double expected) {
  return 2 * (expected - seen + (seen > 0 ? seen * std::log(seen / expected) : 0));
}

/// At least the mean of that term for Poisson counts. It peaks near one count, and tends to 1.
double mean_deviance_term(double expected) { return 1 + std::min(0.16, 0.3 / expected); }

/// The tail of χ², by Wilson and Hilferty's cube root.
double chi_squared_tail(double x, double freedom) {
  const double variance = 2 / (9 * freedom);
  return 0.5 * std::erfc((std::cbrt(x / freedom) - 1 + variance) / std::sqrt(2 * variance));
}

/// One sound experiment in a thousand gets a warning.
constexpr double suspicious_chance = 1e-3;

/// Counts beside those that their fit expects.
struct Residuals {
  Residuals(const Design& design, const RealVector& seen, const Spectrum& fit)
      : expected(
            design.group_totals(seen).cwiseProduct(design.probabilities(fit.density_matrix()))),
        terms(seen.size()),
        mean_terms(seen.size()) {
    for (Index i = 0; i < seen.size(); ++i) {
      // A count among 10¹² may lie in a direction that the fit has dropped as rounding.
      terms(i) = deviance_term(seen(i), std::max(expected(i), 1e-12 * seen(i)));
      mean_terms(i) = mean_deviance_term(expected(i));
    }
    const double parameters =
        design.is_partial() ? design.measured_directions()
                            : static_cast<double>(fit.rank() * (2 * fit.dimension() - fit.rank()));
    const double fitted = parameters - 1 + static_cast<double>(design.groups().size());
    goodness.deviance = std::max(terms.sum(), 0.0);
    goodness.expected_deviance = std::max(mean_terms.sum() - fitted, 1.0);
    goodness.p_value = chi_squared_tail(goodness.deviance, goodness.expected_deviance);
    mean_terms *= goodness.expected_deviance / mean_terms.sum();
  }

  RealVector expected;
  RealVector terms;       ///< of the deviance
  RealVector mean_terms;  ///< the same if the model holds
  Goodness goodness;
};

/// Squared errors add, so this share of a residual is not chance.
double systematic_share(double deviance, double mean) {
  return deviance > mean ? std::sqrt(1 - mean / deviance) : 0;
}

/// The largest distance of a setting from the fit, as `calibration_sensitivity` measures errors.
double largest_misfit(const Design& design, const Residuals& residuals, const Spectrum& fit) {
  const RealVector gaps = (design.counts() - residuals.expected).cwiseAbs();
  double largest = 0;
  const auto consider = [&](double distance, double deviance, double mean) {
    if (deviance > mean) largest = std::max(largest, distance * systematic_share(deviance, mean));
  };
  if (design.groups_are_settings()) {
    for (const std::vector<Index>& members : design.groups()) {
      consider(gaps(members).sum() / (2 * design.counts()(members).sum()),
               residuals.terms(members).sum(), residuals.mean_terms(members).sum());
    }
  } else {
    const double signal = design.counts().sum() - design.background().sum();
    const double rate = signal / design.rates(fit.density_matrix()).sum();
    for (Index i = 0; i < gaps.size(); ++i) {
      consider(gaps(i) / (rate * design.weights()(i)), residuals.terms(i), residuals.mean_terms(i));
    }
  }
  return std::min(largest, 1.0);
}

/// Each complete setting is normalised by itself, so a change of rate shows only in their totals.
void check_steady_rate(const Design& design, double calibration_error, Goodness& goodness) {
  double exposure = 0;
  for (const double each : design.exposures()) exposure += each;
  const double rate = (design.counts().sum() - design.background().sum()) / exposure;
  double deviance = 0;
  double freedom = -1;
  double lowest = INFINITY;
  double highest = 0;
  for (std::size_t g = 0; g < design.groups().size(); ++g) {
    const std::vector<Index>& members = design.groups()[g];
    const double seen = design.counts()(members).sum();
    const double expected = rate * design.exposures()[g] + design.background()(members).sum();
    deviance += deviance_term(seen, expected);
    freedom += mean_deviance_term(expected);
    lowest = std::min(lowest, seen / expected);
    highest = std::max(highest, seen / expected);
  }
  if (freedom < 1 || chi_squared_tail(deviance, freedom) >= suspicious_chance) return;
  // This is the most that such rates within one setting would move its probabilities.
  const double drift = systematic_share(deviance, freedom) *
                       (std::sqrt(highest) - std::sqrt(lowest)) /
                       (std::sqrt(highest) + std::sqrt(lowest));
  goodness.misfit_error = std::max(goodness.misfit_error.value_or(0), drift);
  if (drift < calibration_error) return;
  goodness.warnings.push_back(fmt::format(
      "the counts fit no steady source: the bases' rates range from {:.3g} to {:.3g} times their "
      "mean. Each basis is normalised by itself, but a drift within one biases every result",
      lowest, highest));
}

/// Empty unless the counts are of whole Pauli settings.
RealVector in_other_bit_order(const Counts& counts, const Design& design) {
  if (const std::vector<double>& known = counts.counts_in_other_bit_order; !known.empty()) {
    return ConstRealVectorView(known.data(), std::ssize(known));
  }
  if (counts.one_rate || !counts.has_letters()) return {};
  RealVector other = RealVector::Zero(design.counts().size());
  for (const std::vector<Index>& members : design.groups()) {
    std::map<std::string, Index> places;
    for (const Index i : members) places[counts.outcomes[i].letters] = i;
    for (const Index i : members) {
      const auto place = places.find(with_bits_reversed(counts.outcomes[i].letters));
      if (place == places.end()) return {};
      other(place->second) += counts.outcomes[i].count;
    }
  }
  return other;
}

}  // namespace

Goodness goodness_of_fit(const Counts& counts, const Design& design, const Spectrum& fit,
                         double calibration_error) {
  const Residuals residuals(design, design.counts(), fit);
  Goodness goodness = residuals.goodness;
  if (goodness.p_value < suspicious_chance) {
    goodness.misfit_error = largest_misfit(design, residuals, fit);
  }
  if (goodness.misfit_error && *goodness.misfit_error >= calibration_error) {
    Index worst = 0;
    residuals.terms.maxCoeff(&worst);
    goodness.warnings.push_back(fmt::format(
        "the counts fit no state well: the deviance is {:.0f}, where about {:.0f} is expected. The "
        "worst outcome is {}, with {} counts for {:.0f}. Look for drift, a wrong label or unequal "
        "detectors, since every result assumes that there is none",
        goodness.deviance, goodness.expected_deviance, counts.outcomes[worst].label,
        design.counts()(worst), residuals.expected(worst)));
  }
  if (counts.one_rate) check_steady_rate(design, calibration_error, goodness);
  return goodness;
}

void check_bit_order(const Counts& counts, const Design& design, const Goodness& goodness) {
  // Real data may fit neither order by the strict test, and still leave no doubt.
  constexpr double decisive_ratio = 10;
  const RealVector other = in_other_bit_order(counts, design);
  if (other.size() != design.counts().size()) return;
  const Goodness reversed = Residuals(design, other, most_likely_state(design, other)).goodness;
  const bool fits = reversed.p_value >= suspicious_chance ||
                    decisive_ratio * (reversed.deviance - reversed.expected_deviance) <
                        goodness.deviance - goodness.expected_deviance;
  // A symmetric state fits both orders alike, so the other must also be far more likely.
  if (!fits || goodness.deviance - reversed.deviance < -2 * std::log(suspicious_chance)) return;
  throw InputError(fmt::format(
      "the outcomes' bits seem to stand in the opposite order to the settings' letters: the "
      "deviance of the fit is {:.0f} as they were read, and {:.0f} with the bits reversed, where "
      "about {:.0f} is expected. Set {}, or leave it out if it is set",
      goodness.deviance, reversed.deviance, reversed.expected_deviance,
      option_name("reverse_bits", true)));
}

}  // namespace qroof::counts
