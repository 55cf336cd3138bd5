#include "engine/analysis/counts/trace_out.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <string>

#include "engine/analysis/counts/readout.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof {
namespace {

/// A register in parts, of which some are kept.
struct Selection {
  Dims parts;
  std::vector<Index> kept{};
  std::vector<Index> traced{};

  template <class List>
  [[nodiscard]] List of(const List& all) const {
    List some;
    for (const Index k : kept) some.push_back(all[k]);
    return some;
  }
};

/// The same choice for `parts`, which must divide the subsystems of `dims` further or not at all.
Selection selection_of(const Dims& parts, const Dims& dims, const std::vector<Index>& traced_out) {
  Selection selection{parts};
  Index part = 0;
  for (Index k = 0; k < std::ssize(dims); ++k) {
    const bool traced = std::find(traced_out.begin(), traced_out.end(), k) != traced_out.end();
    Index size = 1;
    for (; size < dims[k] && part < std::ssize(parts); size *= parts[part++]) {
      (traced ? selection.traced : selection.kept).push_back(part);
    }
    if (size != dims[k]) {
      throw InputError(fmt::format("the readout's sizes {} do not fit the dims {}",
                                   format_dims(parts), format_dims(dims)));
    }
  }
  return selection;
}

/// Pauli settings that agree on the kept qubits become one. Only labels are touched.
void add_pauli_outcomes(const Counts& counts, const Selection& qubits, Counts& reduced) {
  const Index d = total_dimension(reduced.dims);
  std::map<std::string, Index> firsts;
  const auto place_of = [&](const std::string& letters) {
    const auto [setting, index] = pauli_outcome(qubits.of(letters));
    const auto [first, is_new] = firsts.emplace(setting, std::ssize(reduced.outcomes));
    if (is_new && (d > max_counted_entries / d || first->second + d > max_counted_entries / d)) {
      throw InputError(
          fmt::format("the {} qubits that are left are too many to fit", setting.size()));
    }
    for (Index i = 0; is_new && i < d; ++i) {
      const std::string label = polarisation_label(setting, i);
      reduced.outcomes.push_back({.label = fmt::format("{} {:0{}b}", setting, i, setting.size()),
                                  .kets = polarisation_ket(label),
                                  .setting = first->second / d,
                                  .letters = label});
      reduced.counts_in_other_bit_order.push_back(0);
    }
    return first->second + index;
  };
  for (const CountedOutcome& outcome : counts.outcomes) {
    if (!(outcome.count >= 0 && outcome.background >= 0)) {
      throw InputError(fmt::format("outcome {}: a count is negative", outcome.label));
    }
    const Index place = place_of(outcome.letters);
    reduced.outcomes[place].count += outcome.count;
    reduced.outcomes[place].background += outcome.background;
    const Index other = place_of(with_bits_reversed(outcome.letters));
    reduced.counts_in_other_bit_order[other] += outcome.count;
  }
}

/// The outcomes of one setting whose operators agree on the kept subsystems, up to a factor.
struct AlikeOutcomes {
  Matrix shape;  ///< of that reduced operator, at trace 1
  Matrix sum;    ///< of the whole operators
  CountedOutcome outcome;
};

/// Operators that are meant to be equal differ by less, relative to their size.
constexpr double equal_within = 1e-9;

std::vector<AlikeOutcomes> alike_outcomes(const Counts& counts, const std::vector<Index>& members,
                                          const Selection& subsystems) {
  std::vector<AlikeOutcomes> classes;
  for (const Index i : members) {
    const CountedOutcome& outcome = counts.outcomes[i];
    const Matrix effect = outcome.effect();
    const Matrix shape =
        partial_trace(effect, subsystems.parts, subsystems.traced) / effect.trace().real();
    const auto known = std::find_if(classes.begin(), classes.end(), [&](const AlikeOutcomes& some) {
      return (some.shape - shape).norm() <= equal_within;
    });
    if (known == classes.end()) {
      classes.push_back({shape, effect, outcome});
      continue;
    }
    known->sum += effect;
    known->outcome.count += outcome.count;
    known->outcome.background += outcome.background;
  }
  return classes;
}

/// E if the sum is E ⊗ 1, and else nothing.
Matrix factor_beside_identity(Matrix sum, const Selection& subsystems) {
  const std::vector<Index> kept = basis_offsets(subsystems.parts, subsystems.kept);
  const std::vector<Index> traced = basis_offsets(subsystems.parts, subsystems.traced);
  Matrix factor =
      partial_trace(sum, subsystems.parts, subsystems.traced) / static_cast<double>(traced.size());
  for (const Index offset : traced) {
    for (Index b = 0; b < factor.cols(); ++b) {
      for (Index a = 0; a < factor.rows(); ++a)
        sum(kept[a] + offset, kept[b] + offset) -= factor(a, b);
    }
  }
  return sum.norm() <= equal_within * factor.norm() ? factor : Matrix();
}

/// `qubits` has no parts unless the outcomes have letters.
void add_operator_outcomes(const Counts& counts, const Selection& subsystems,
                           const Selection& qubits, Counts& reduced) {
  double left_out = 0;
  for (const std::vector<Index>& members : counts::outcomes_by_setting(counts)) {
    for (AlikeOutcomes& alike : alike_outcomes(counts, members, subsystems)) {
      CountedOutcome& outcome = alike.outcome;
      const Matrix factor = factor_beside_identity(alike.sum, subsystems);
      if (factor.size() == 0) {
        left_out += outcome.count;
        continue;
      }
      outcome.label += " and the like";
      outcome.letters = qubits.of(outcome.letters);
      outcome.kets =
          outcome.letters.empty()
              ? kets_of_effect(factor)
              : Matrix(std::sqrt(factor.trace().real()) * polarisation_ket(outcome.letters));
      reduced.outcomes.push_back(std::move(outcome));
    }
  }
  if (reduced.outcomes.empty()) {
    throw InputError(
        "no setting counts every outcome of the subsystems to trace out, for equal times and with "
        "equal efficiencies; fit the whole, and trace out its fitted state");
  }
  if (left_out > 0) {
    reduced.warnings.push_back(fmt::format(
        "{} counts are left out, since their settings do not count every outcome of the subsystems "
        "that are traced out",
        left_out));
  }
}

/// The kept subsystems' readout, averaged over what the others were prepared in. Whatever those
/// were, the true probabilities lie within the spread of the ones that this average gives.
void marginalise_readout(const RealMatrix& whole, const Selection& digits, Counts& reduced) {
  const std::vector<Index> kept = basis_offsets(digits.parts, digits.kept);
  const std::vector<Index> traced = basis_offsets(digits.parts, digits.traced);
  const Index d = std::ssize(kept);
  RealMatrix mean = RealMatrix::Zero(d, d);
  std::vector<RealMatrix> given(traced.size(), mean);
  for (std::size_t k = 0; k < traced.size(); ++k) {
    for (const Index read : traced) {
      for (Index j = 0; j < d; ++j) {
        for (Index i = 0; i < d; ++i) given[k](i, j) += whole(kept[i] + read, kept[j] + traced[k]);
      }
    }
    mean += given[k] / static_cast<double>(traced.size());
  }
  double spread = 0;
  for (const RealMatrix& p : given) {
    spread = std::max(spread, (p - mean).cwiseAbs().colwise().sum().maxCoeff() / 2);
  }
  reduced.readout = {mean};
  if (spread > equal_within) reduced.readout_spread += spread;
}

void reduce_readout(const Counts& counts, const Dims& dims, const std::vector<Index>& traced_out,
                    Counts& reduced) {
  reduced.readout = counts.readout;
  Dims sizes;
  double size = 1;
  for (const RealMatrix& p : counts.readout)
    size *= static_cast<double>(sizes.emplace_back(p.rows()));
  if (size != static_cast<double>(counts.dimension())) return;
  if (sizes.size() > 1) {
    reduced.readout = selection_of(sizes, dims, traced_out).of(counts.readout);
    return;
  }
  Dims parts = dims;
  std::vector<Index> traced = traced_out;
  if (counts.digits_reversed) {
    std::reverse(parts.begin(), parts.end());
    for (Index& k : traced) k = std::ssize(dims) - 1 - k;
  }
  marginalise_readout(counts::checked_readout(counts.readout.front()),
                      selection_of(parts, parts, traced), reduced);
}

}  // namespace

Counts trace_out(const Counts& counts, const Dims& dims, const std::vector<Index>& traced_out) {
  check_dims(dims, counts.dimension());
  check_subsystems(dims, traced_out);
  if (traced_out.empty()) return counts;
  const Selection subsystems = selection_of(dims, dims, traced_out);
  if (subsystems.kept.empty()) throw InputError("tracing out every subsystem leaves no state");
  Counts reduced{.dims = subsystems.of(dims),
                 .one_rate = counts.one_rate,
                 .warnings = counts.warnings,
                 .label = counts.label,
                 .digits_reversed = counts.digits_reversed,
                 .readout_spread = counts.readout_spread,
                 .partial = counts.partial};
  const bool has_letters = counts.has_letters();
  const Selection qubits =
      has_letters ? selection_of(Dims(counts.outcomes.front().letters.size(), 2), dims, traced_out)
                  : Selection();
  if (has_letters && !counts.one_rate) {
    add_pauli_outcomes(counts, qubits, reduced);
  } else {
    add_operator_outcomes(counts, subsystems, qubits, reduced);
  }
  reduce_readout(counts, dims, traced_out, reduced);
  return reduced;
}

}  // namespace qroof
