#include "engine/analysis/partial/targets.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "engine/analysis/partial/fitting.hpp"
#include "engine/analysis/partial/member_costs.hpp"
#include "engine/analysis/partial/span_proof.hpp"
#include "engine/analysis/partial/stabilizers.hpp"
#include "engine/core/roof/members.hpp"

namespace qroof::partial {
namespace {

std::optional<Vector> ket_of_strings(const Expectations& data, const Ranges& ranges) {
  RealVector sizes = RealVector::Zero(data.size());
  RealVector constants = sizes;
  std::vector<RankedString> ranked;
  for (std::size_t t = 0; t < data.strings.size(); ++t) {
    const PauliMasks& string =
        ranked.emplace_back(RankedString{PauliMasks(data.strings[t])}).string;
    const double coefficient = data.string_coefficients[t];
    if ((string.flips | string.signs) == 0) {
      constants(data.string_owners[t]) += coefficient;
    } else {
      sizes(data.string_owners[t]) += std::abs(coefficient);
    }
  }
  // A sum is taken as if each of its strings had the same share in its mean.
  const RealVector least = ranges.nearest(constants) - constants;
  for (std::size_t t = 0; t < ranked.size(); ++t) {
    const Index owner = data.string_owners[t];
    ranked[t].sign = least(owner) * data.string_coefficients[t] < 0 ? -1 : 1;
    ranked[t].worth = sizes(owner) > 0 ? std::abs(least(owner)) / sizes(owner) : 0;
  }
  return stabilizer_ket(std::move(ranked), data.dimension);
}

}  // namespace

std::vector<Target> measured_targets(const Expectations& data, const Ranges& ranges) {
  constexpr std::size_t most_kets = 4;
  RealVector lows(std::ssize(data.kets));
  for (Index t = 0; t < lows.size(); ++t) lows(t) = ranges.low(data.ket_owners[t]);
  std::vector<Target> targets;
  for (const Index t : roof::ascending_order(-lows)) {
    if (targets.size() == most_kets) break;
    targets.push_back({data.kets[t], RealVector::Unit(data.size(), data.ket_owners[t])});
  }
  if (std::optional<Vector> ket = ket_of_strings(data, ranges))
    targets.push_back({std::move(*ket)});
  return targets;
}

Matrix central_rows(const Operators& operators, const Ranges& ranges) {
  Matrix rows = Matrix::Identity(operators.dimension(), operators.dimension());
  fit_rows(operators, ranges, rows);
  return rows;
}

double proved_fidelity(Target& target, const Operators& operators, const Expectations* data,
                       const Ranges& ranges, const Matrix& fitting, const MixtureOptions& options) {
  if (target.weights.size() == 0) {
    Ranges usable = ranges;
    if (data != nullptr && !allows_matrices(operators, data)) {
      constexpr double no_limit = 1e200;
      const std::vector<bool> stabilises = stabilising_operators(*data, target.ket);
      for (Index j = 0; j < usable.low.size(); ++j) {
        if (!stabilises[j]) usable.low(j) = -(usable.high(j) = no_limit);
      }
    }
    const std::optional<SpanWitness> found =
        least_mixture(operators, usable, mean_as_measure(target.ket), fitting, options).witness;
    if (!found) return -HUGE_VAL;
    target.weights = found->weights;
  }
  const Minorant projector{
      .proof = {.prover = fidelity_prover}, .target = target.ket, .line = {0, 1}};
  const double offset = proved_offset(projector, target.weights, operators, data);
  return std::isfinite(offset) ? SpanWitness{offset, target.weights}.least_mean(ranges) : -HUGE_VAL;
}

}  // namespace qroof::partial
