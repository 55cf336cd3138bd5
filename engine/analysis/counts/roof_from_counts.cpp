#include "engine/analysis/counts/roof_from_counts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "engine/analysis/counts/fit.hpp"
#include "engine/analysis/counts/goodness.hpp"
#include "engine/analysis/counts/pauli_terms.hpp"
#include "engine/analysis/counts/shots.hpp"
#include "engine/analysis/partial/counts_in_span.hpp"
#include "engine/analysis/partial/register_bound.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/core/roof/monitor.hpp"
#include "engine/core/roof/options.hpp"

namespace qroof {
namespace {

/// Fewer say next to nothing about a spread.
constexpr Index fewest_resamples = 10;

/// A solve takes milliseconds for two qubits, a second for four, and far longer beyond.
Index default_resamples(const counts::Design& design) {
  const Index dimension = design.dimension();
  if (design.is_partial()) return dimension <= 4 ? 100 : 0;
  return dimension <= 6 ? 200 : dimension <= 9 ? 100 : dimension <= 16 ? 40 : 0;
}

/// Of sorted values. The k-th of n lies on average at k/(n + 1) of their distribution.
double resampled_quantile(const std::vector<double>& values, double share) {
  const auto n = static_cast<double>(values.size());
  const double place = std::clamp(share * (n + 1) - 1, 0.0, n - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(values[below], values[static_cast<std::size_t>(std::ceil(place))],
                   place - std::floor(place));
}

/// A lower bound is no less true, but the fit and the bound cannot then both be near the truth.
void keep_bound_below_value(CountsResult& result) {
  constexpr double rounding = 1e-12;
  std::optional<double>& bound = result.statistics.bound.value;
  const double value = result.fit.value;
  if (!bound || *bound <= value) return;
  if (*bound - value > rounding * std::max(1.0, std::abs(value))) {
    result.statistics.fits_well = false;
    result.fit.warnings.push_back(fmt::format(
        "the witness gives a confident bound of {:.4g}, which contradicts the value {:.4g} of the "
        "fit, and is lowered to it. Look for a wrong model of the measurements, or a truncated fit",
        *bound, value));
  }
  bound = value;
}

class Analysis {
 public:
  Analysis(const MeasureSource& measure, const OptimizerSource& optimizer,
           const SolveOptions& options, const CountsOptions& counts_options)
      : measure_(measure),
        optimizer_(optimizer),
        options_(options),
        counts_options_(counts_options),
        monitor_(options) {}

  CountsResult run(const Counts& data) {
    check_dims(measure_.dims, data.dimension());
    std::unique_ptr<const counts::Design> model;
    Spectrum fit;
    std::optional<counts::Goodness> goodness;
    const double calibration_error = counts_options_.calibration_error + data.readout_spread;
    monitor_.must_finish("the counts were fitted", [&] {
      model = std::make_unique<counts::Design>(data);
      fit = counts::most_likely_state(*model, model->counts());
      if (!counts::are_whole(model->counts())) return;
      goodness = counts::goodness_of_fit(data, *model, fit, calibration_error);
      if (!goodness->warnings.empty()) counts::check_bit_order(data, *model, *goodness);
    });
    const counts::Design& design = *model;
    // The least roof takes longer than the bound, and a stop should leave the bound.
    ConfidentBound early_bound;
    if (data.partial && goodness) early_bound = bound_from(data, design, calibration_error);
    Result roof = roof_of(design, fit, options_);
    // It gives each outcome the chance that the first fit did.
    if (data.partial) fit = roof.spectrum;
    if (data.partial && goodness) {
      const counts::Goodness own = counts::goodness_of_fit(data, design, fit, calibration_error);
      goodness->deviance = own.deviance;
      goodness->expected_deviance = own.expected_deviance;
      goodness->misfit_error = own.misfit_error;
    }
    CountsResult result{std::move(roof),
                        {.confidence = counts_options_.confidence,
                         .shots = design.counts().sum(),
                         .fitted_state = fit.density_matrix(),
                         .calibration_error = calibration_error,
                         .partial = data.partial}};
    CountStatistics& statistics = result.statistics;
    std::vector<std::string>& warnings = result.fit.warnings;
    if (data.readout_spread > 0) {
      warnings.push_back(fmt::format(
          "the readout of what is left depends on the subsystems that were traced out, by up to "
          "{:.2g}; that is added to the calibration error",
          data.readout_spread));
    }
    if (!goodness) {
      statistics.why_no_interval = statistics.bound.why_none =
          "the counts are not whole numbers, so the shots behind them are unknown; give raw "
          "counts, not rates, means or corrected counts";
    } else {
      statistics.data = pack_counts(data);
      statistics.deviance = goodness->deviance;
      statistics.expected_deviance = goodness->expected_deviance;
      statistics.misfit_error = goodness->misfit_error;
      statistics.fits_well = goodness->warnings.empty();
      warnings.insert(warnings.begin(), goodness->warnings.begin(), goodness->warnings.end());
      const bool stopped_before = monitor_.stopped();
      statistics.bound =
          data.partial ? std::move(early_bound) : bound_from(data, design, calibration_error);
      keep_bound_below_value(result);
      bootstrap(design, result.fit.value, statistics);
      if (monitor_.stopped() && !stopped_before) {
        warnings.push_back(std::string(monitor_.cause()) +
                           "; the bound may be weak, and the bootstrap is cut short");
      }
    }
    if (!statistics.bound.value)
      warnings.push_back("there is no confident bound: " + statistics.bound.why_none);
    if (monitor_.stopped()) result.fit.status = monitor_.status();
    result.fit.seconds = monitor_.seconds();
    return result;
  }

 private:
  /// False if a stop cut the work short.
  template <class Work>
  bool completes(Work work) {
    try {
      return !monitor_.stopped() && monitor_.finishes(work);
    } catch (const Stopped&) {
      if (!monitor_.stopped()) throw;
      return false;
    }
  }

  [[nodiscard]] Spectrum truncated(const Spectrum& fit) const {
    const SpectrumOptions& wanted = options_.spectrum;
    return wanted.max_rank > 0 || wanted.cutoff > 0 ? density_eig(fit.density_matrix(), wanted)
                                                    : fit;
  }

  /// A solve on the clock of the whole analysis.
  Result solve_part(Spectrum state, SolveOptions options) {
    const double limit = options_.time_limit;
    options.time_limit = limit > 0 ? std::max(limit - monitor_.seconds(), 1e-9) : 0;
    options.on_progress = [this](const Progress& progress) { return monitor_.go_on(progress); };
    try {
      Result result = solve_spectrum(std::move(state), measure_, optimizer_, options);
      // The solve's own clock may have run out unseen.
      monitor_.go_on({.value = result.value, .cardinality = result.cardinality});
      return result;
    } catch (const Stopped&) {
      monitor_.go_on({});
      throw;
    }
  }

  Result roof_of(const counts::Design& design, const Spectrum& fit, const SolveOptions& options) {
    if (!design.is_partial()) return solve_part(truncated(fit), options);
    const partial::LeastMixture least =
        partial::least_with_chances_of(fit, design, measure_, options, monitor_);
    Result result = partial::result_of(least, measure_, optimizer_, options);
    partial::set_status(result, least, monitor_);
    return result;
  }

  ConfidentBound bound_from(const Counts& data, const counts::Design& design,
                            double calibration_error) {
    if (options_.concave) return {.why_none = "a witness bounds only a convex roof from below"};
    const SolveOptions options{
        .seed = options_.seed, .threads = options_.threads, .provers = counts_options_.provers};
    const auto solver = [this](Spectrum state, SolveOptions part) {
      return solve_part(std::move(state), std::move(part));
    };
    ConfidentBound bound;
    const bool whole = completes([&] {
      bound = data.partial
                  ? partial::confident_bound_in_span(data, design, measure_, options,
                                                     {.confidence = counts_options_.confidence,
                                                      .calibration_error = calibration_error},
                                                     monitor_)
                  : counts::confident_bound(design, measure_, solver, options,
                                            counts_options_.confidence, calibration_error);
    });
    if (!whole || (!bound.value && monitor_.stopped())) return {.why_none = monitor_.cause()};
    return bound;
  }

  /// The roofs of the fits to experiments that are simulated on the fitted state.
  std::vector<double> resample(const counts::Design& design, const CountStatistics& statistics,
                               Index count) {
    const RealVector probabilities = design.probabilities(statistics.fitted_state);
    // Far below the spread of the values, which falls with the root of the shots.
    const double fine_enough = std::min(1e-4, 1e-3 / std::sqrt(statistics.shots));
    const SolveOptions options{.seed = options_.seed,
                               .threads = 1,
                               .restarts = options_.restarts,
                               .cardinality = options_.cardinality,
                               .refine = options_.refine,
                               .concave = options_.concave,
                               .accuracy = std::max(options_.accuracy, fine_enough)};
    std::vector<double> values(count, NAN);
    const Team team(roof::threads_for(options_));
    share_out(count, [&](Index i) {
      completes([&] {
        // Counted down, apart from the streams of the solver's restarts.
        Random random(options_.seed, ~static_cast<std::uint64_t>(i));
        const RealVector again = counts::simulate_counts(design, probabilities, random);
        const Spectrum fit = counts::most_likely_state(design, again);
        SolveOptions own = options;
        // A resample may have a higher rank than the fit that the cardinality was chosen for.
        if (own.cardinality > 0) own.cardinality = std::max(own.cardinality, truncated(fit).rank());
        const double value = roof_of(design, fit, own).value;
        if (!monitor_.stopped()) values[i] = value;
      });
    });
    std::erase_if(values, [](double value) { return std::isnan(value); });
    return values;
  }

  void bootstrap(const counts::Design& design, double value, CountStatistics& statistics) {
    const Index count = counts_options_.bootstrap.value_or(default_resamples(design));
    if (count == 0) {
      statistics.why_no_interval =
          counts_options_.bootstrap
              ? "no resamples were asked for"
              : fmt::format(
                    "each resample of so large a state is a long solve; set {} to have some",
                    option_name("bootstrap"));
      return;
    }
    std::vector<double> values = resample(design, statistics, count);
    statistics.resamples = static_cast<Index>(values.size());
    if (statistics.resamples < fewest_resamples) {
      statistics.why_no_interval = monitor_.cause();
      return;
    }
    std::sort(values.begin(), values.end());
    const double tail = (1 - statistics.confidence) / 2;
    statistics.interval = {std::min(value, resampled_quantile(values, tail)),
                           std::max(value, resampled_quantile(values, 1 - tail))};
    statistics.bias =
        std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size()) -
        value;
  }

  const MeasureSource& measure_;
  const OptimizerSource& optimizer_;
  const SolveOptions& options_;
  const CountsOptions& counts_options_;
  roof::Monitor monitor_;
};

}  // namespace

std::optional<std::vector<PauliTerm>> measurable_witness(const Result& result,
                                                         const CountStatistics* statistics) {
  constexpr std::size_t most_qubits = 8;
  if (statistics != nullptr && statistics->bound.witness.size() == 0) {
    const ConfidentBound& bound = statistics->bound;
    std::vector<PauliTerm> terms(bound.strings.size());
    for (std::size_t t = 0; t < terms.size(); ++t)
      terms[t] = {bound.string_coefficients.at(t), bound.strings[t]};
    return terms.empty() ? std::nullopt : std::optional(terms);
  }
  if (!all_qubits(result.dims) || result.dims.size() > most_qubits) return std::nullopt;
  if (statistics != nullptr) return pauli_terms(statistics->bound.witness);
  const std::optional<Proof>& proof = result.certified;
  if (!proof || proof->basis.rows() != proof->basis.cols()) return std::nullopt;
  return pauli_terms(whole_space_witness(*proof));
}

void check_options(const CountsOptions& options) {
  constexpr Index most_resamples = 1'000'000;
  if (!(options.confidence >= 0.5 && options.confidence < 1)) {
    throw SettingError(
        "confidence",
        fmt::format("'confidence' must be at least 0.5 and below 1, such as 0.95, not {}",
                    options.confidence));
  }
  if (!(options.calibration_error >= 0 && options.calibration_error < 1)) {
    throw SettingError(
        "calibration_error",
        fmt::format("'calibration_error' must be at least 0 and below 1, such as 0.02, not {}",
                    options.calibration_error));
  }
  const Index count = options.bootstrap.value_or(0);
  if (count != 0 && (count < fewest_resamples || count > most_resamples)) {
    throw SettingError("bootstrap", fmt::format("'bootstrap' must be 0, or from {} to {}, not {}",
                                                fewest_resamples, most_resamples, count));
  }
}

CountsResult roof_from_counts(const Counts& data, const MeasureSource& measure,
                              const OptimizerSource& optimizer, const SolveOptions& options,
                              const CountsOptions& counts_options) {
  check_options(options);
  check_options(counts_options);
  if (data.partial) check_partial_options(options);
  if (partial::is_large_register(data)) {
    CountsResult result =
        partial::roof_from_register(data, measure, optimizer, options, counts_options);
    keep_bound_below_value(result);
    return result;
  }
  return Analysis(measure, optimizer, options, counts_options).run(data);
}

}  // namespace qroof
