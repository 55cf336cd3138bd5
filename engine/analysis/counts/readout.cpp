#include "engine/analysis/counts/readout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/core/base/errors.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::counts {
namespace {

/// The same for rows and columns whose bits are written in the other order.
RealMatrix in_reversed_numbering(const RealMatrix& p) {
  std::vector<Index> reversed{0};
  while (std::ssize(reversed) < p.rows()) {
    for (Index& index : reversed) index *= 2;
    for (std::size_t i = 0, n = reversed.size(); i < n; ++i) reversed.push_back(reversed[i] + 1);
  }
  return p(reversed, reversed);
}

/// A matrix for each subsystem needs each digit of an outcome's place to be that subsystem's own
/// outcome. `parts` are the digits' ranges, the leading one first.
void require_outcomes_in_order(const Counts& counts, const Dims& parts) {
  constexpr double rounded_entries = 1e-2;
  const Dims dims = counts.digits_reversed ? Dims(parts.rbegin(), parts.rend()) : parts;
  const Index n = std::ssize(parts);
  for (const std::vector<Index>& members : outcomes_by_setting(counts)) {
    for (Index digit = n - 1, step = 1; digit >= 0; step *= parts[digit--]) {
      std::vector<Index> others;
      for (Index k = 0; k < n; ++k) {
        if (k != (counts.digits_reversed ? n - 1 - digit : digit)) others.push_back(k);
      }
      const auto reduced = [&](Index place) -> Matrix {
        const Matrix effect = counts.outcomes[members[place]].effect();
        return partial_trace(effect, dims, others) / effect.trace().real();
      };
      for (Index place = 0; place < std::ssize(members); ++place) {
        const Index first_alike = place / step % parts[digit] * step;
        if ((reduced(place) - reduced(first_alike)).norm() <= rounded_entries) continue;
        throw InputError(fmt::format(
            "a readout matrix for each subsystem needs each setting to list products in the order "
            "00, 01, 10, …, and outcome {} breaks it; give one matrix for whole outcomes",
            counts.outcomes[members[place]].label));
      }
    }
  }
}

}  // namespace

std::vector<std::vector<Index>> outcomes_by_setting(const Counts& counts) {
  std::map<Index, std::vector<Index>> settings;
  for (Index i = 0; const CountedOutcome& outcome : counts.outcomes) {
    settings[outcome.setting].push_back(i++);
  }
  std::vector<std::vector<Index>> lists;
  lists.reserve(settings.size());
  for (auto& setting : settings) lists.push_back(std::move(setting.second));
  return lists;
}

RealMatrix checked_readout(const RealMatrix& p) {
  // What entries with three decimals may be off by, in the sum of a column.
  const double rounded_sum = std::min(5.1e-4 * static_cast<double>(p.rows()), 1e-2);
  if (p.rows() < 2 || p.rows() != p.cols()) {
    throw InputError(fmt::format("a readout matrix must be square and at least 2 × 2, not {} × {}",
                                 p.rows(), p.cols()));
  }
  if (!p.allFinite() || p.minCoeff() < 0) {
    throw InputError(
        "a readout matrix holds the probabilities P(read i | prepared j), so none may be negative "
        "or infinite; give the calibration itself, and not its inverse");
  }
  const RealVector sums = p.colwise().sum();
  Index worst = 0;
  if ((sums.array() - 1).abs().maxCoeff(&worst) > rounded_sum) {
    const bool transposed = (p.rowwise().sum().array() - 1).abs().maxCoeff() <= rounded_sum;
    throw InputError(fmt::format(
        "column j of a readout matrix holds P(read i | prepared j) and must add up to 1, but "
        "column {} adds up to {:.6g}{}",
        worst, sums(worst), transposed ? "; its rows do, so transpose it" : ""));
  }
  return p * sums.cwiseInverse().asDiagonal();
}

RealMatrix whole_readout(const Counts& counts) {
  if (counts.readout.empty()) return {};
  const Index d = counts.dimension();
  std::vector<RealMatrix> factors;
  Dims parts;
  double size = 1;
  // A single small matrix is that of every subsystem.
  const bool repeated = counts.readout.size() == 1;
  for (std::size_t k = 0; repeated ? size < static_cast<double>(d) : k < counts.readout.size();
       ++k) {
    factors.push_back(checked_readout(counts.readout[repeated ? 0 : k]));
    parts.push_back(factors.back().rows());
    size *= static_cast<double>(parts.back());
  }
  if (size != static_cast<double>(d)) {
    parts.resize(counts.readout.size());
    throw InputError(fmt::format(
        "readout matrices of size {} do not fit counts of dimension {}; give one for whole "
        "outcomes, or one for each subsystem",
        fmt::join(parts, ", "), d));
  }
  if (!counts.has_letters()) {
    for (const std::vector<Index>& members : outcomes_by_setting(counts)) {
      if (std::ssize(members) == d) continue;
      throw InputError(fmt::format(
          "a readout calibration needs settings of {} outcomes each, and that of {} has {}", d,
          counts.outcomes[members.front()].label, members.size()));
    }
    if (counts.digits_reversed) {
      std::reverse(factors.begin(), factors.end());
      std::reverse(parts.begin(), parts.end());
    }
    if (parts.size() > 1) require_outcomes_in_order(counts, parts);
  } else if (counts.digits_reversed) {
    for (RealMatrix& factor : factors) factor = in_reversed_numbering(factor);
  }
  Matrix whole = Matrix::Ones(1, 1);
  for (const RealMatrix& factor : factors) whole = tensor_product(whole, factor.cast<Complex>());
  return whole.real();
}

}  // namespace qroof::counts
