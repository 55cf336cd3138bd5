#include "engine/analysis/partial/register_bound.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/analysis/partial/counts_in_span.hpp"
#include "engine/analysis/partial/fitting.hpp"

namespace qroof::partial {
namespace {

Vector chosen_target(const PauliRegister& data, const RealVector& choosing) {
  std::vector<RankedString> ranked = data.ranked_strings(choosing);
  if (std::optional<Vector> ket = stabilizer_ket(ranked, data.dimension())) return *ket;
  // The strings of one setting always determine a ket.
  ranked.erase(ranked.begin() + data.dimension() - 1, ranked.end());
  return stabilizer_ket(ranked, data.dimension()).value_or(Vector());
}

}  // namespace

bool is_large_register(const Counts& data) {
  return data.partial && !data.one_rate && data.has_letters() &&
         data.outcomes.front().kets.size() == 0;
}

RegisterBet::RegisterBet(const PauliRegister& data, std::uint64_t seed,
                         const std::optional<Vector>& target)
    : data_(data),
      seed_(seed),
      design_(data.counts, data.dimension()),
      choosing_(counts::choosing_counts(design_, seed)),
      shots_(design_.group_totals(data.counts - choosing_)),
      target_(target ? *target : chosen_target(data, choosing_)),
      operators_(data, target_, shots_) {
  const auto count = static_cast<double>(operators_.size());
  const RealVector ones = RealVector::Ones(operators_.size());
  second_ = -stabilizer_floor(operators_.sums(), ones, target_, count + 1).value_or(-count);
}

RealVector RegisterBet::means_in(const RealVector& counts) const {
  const Index n = operators_.size();
  const RealVector shares = counts.cwiseQuotient(design_.group_totals(counts).cwiseMax(1.0));
  RealVector means(n);
  for (Index j = 0; j < n; ++j) {
    means(j) = shares.dot(
        data_.scores_as_read(operators_.scores(RealVector::Unit(n, j), RealVector::Zero(n))));
  }
  return means;
}

std::optional<Minorant> RegisterBet::choose_minorant(const MeasureSource& measure) const {
  constexpr double least_spacing = 1e-3;
  const double spacing = static_cast<double>(operators_.size()) - second_;
  if (!(spacing > least_spacing)) return std::nullopt;
  return line_for_counts(target_, measure, (means_in(choosing_).sum() - second_) / spacing,
                         shots_.maxCoeff());
}

ConfidentBound RegisterBet::settle(const Minorant& minorant, counts::BetGoal goal, bool nonnegative,
                                   std::optional<double> stake) const {
  const Index n = operators_.size();
  const auto count = static_cast<double>(n);
  const RealVector weights = RealVector::Constant(n, minorant.line.slope / (count - second_));
  const double offset =
      n > 0 ? proved_offset(minorant, weights, operators_, &operators_.sums()) : -HUGE_VAL;
  if (!std::isfinite(offset + weights.sum()) || !(weights(0) > 0)) {
    throw InputError("the settings do not bound the fidelity with the target");
  }
  // Each setting carries an equal part of the offset, and of the claim.
  const RealVector part = RealVector::Constant(n, 1 / count);
  const RealVector inverse_shots = shots_.cwiseMax(1.0).cwiseInverse();
  const counts::BetTerms terms{
      data_.scores_as_read(operators_.scores(weights + offset * part, offset * part))
          .cwiseProduct(inverse_shots),
      operators_.scores(part, part).cwiseProduct(inverse_shots), stake.value_or(0)};
  goal.floor = nonnegative ? 0 : offset;
  counts::Bet bet(design_, shots_, terms, offset + weights.sum(), goal);
  if (!stake) {
    const double white = 1 / static_cast<double>(data_.dimension());
    bet.choose_stake((choosing_.array() + white) / (design_.group_totals(choosing_).array() + 1));
  }
  ConfidentBound bound{.prover = fidelity_prover,
                       .target = target_,
                       .line = {minorant.line.intercept, minorant.line.slope}};
  std::map<std::string, double> coefficients{{std::string(data_.qubits, 'I'), offset}};
  const Expectations& sums = operators_.sums();
  for (std::size_t t = 0; t < sums.strings.size(); ++t) {
    coefficients[sums.strings[t]] += weights(0) * sums.string_coefficients[t];
  }
  for (const auto& [letters, coefficient] : coefficients) {
    bound.strings.push_back(letters);
    bound.string_coefficients.push_back(coefficient);
  }
  return counts::settled(std::move(bound), bet, data_.counts - choosing_, choosing_, seed_);
}

CountsResult roof_from_register(const Counts& data, const MeasureSource& measure,
                                const OptimizerSource& optimizer, const SolveOptions& options,
                                const CountsOptions& counts_options) {
  const PauliRegister counted(data);
  check_dims(measure.dims, counted.dimension());
  roof::Monitor monitor(options);
  CountStatistics statistics{
      .confidence = counts_options.confidence,
      .shots = counted.counts.sum(),
      .why_no_interval = "so large a register is not resampled",
      .calibration_error = counts_options.calibration_error + data.readout_spread,
      .data = counted.packed(),
      .partial = true};
  std::optional<RegisterBet> chosen;
  Ranges ranges;
  Matrix start;
  monitor.must_finish("the counts were fitted", [&] {
    const RegisterBet& bet = chosen.emplace(counted, options.seed);
    if (bet.operators().size() == 0)
      throw InputError("there are too few shots to choose a witness");
    if (const std::optional<Minorant> minorant = bet.choose_minorant(measure)) {
      statistics.bound = bet.settle(
          *minorant, {0, statistics.confidence, statistics.calibration_error}, measure.nonnegative);
    } else if (measure.nonnegative) {
      statistics.bound = {.value = 0, .tolerated_error = 0, .seed = options.seed};
    } else {
      statistics.bound.why_none = "the measure declares nothing that a fidelity could prove";
    }
    const RealVector seen = bet.observed_means();
    start = rows_near(bet.operators(), {seen, seen}, options.seed);
    ranges = ranges_around(bet.operators(), bet.operators().means(start), statistics.shots);
  });
  if (!chosen) throw ComputeError("the counts were not fitted");
  const LeastMixture least = least_of_restarts(chosen->operators(), ranges, measure, start, options,
                                               monitor, statistics.shots);
  CountsResult result{result_of(least, measure, optimizer, options), std::move(statistics)};
  set_status(result.fit, least, monitor);
  return result;
}

}  // namespace qroof::partial
