#include "engine/analysis/counts/packed_counts.hpp"

#include <algorithm>

#include "engine/analysis/counts/readout.hpp"
#include "engine/core/base/errors.hpp"

namespace qroof {

PackedCounts pack_counts(const Counts& data) {
  const Index n = std::ssize(data.outcomes);
  PackedCounts packed{.counts = RealVector(n),
                      .background = RealVector(n),
                      .settings = std::vector<Index>(n),
                      .one_rate = data.one_rate,
                      .readout = counts::whole_readout(data).cast<Complex>(),
                      .partial = data.partial};
  for (Index number = 0; const std::vector<Index>& members : counts::outcomes_by_setting(data)) {
    for (const Index i : members) packed.settings[i] = number;
    ++number;
  }
  const bool with_letters = !data.readout.empty() && data.has_letters();
  for (Index i = 0; i < n; ++i) {
    const CountedOutcome& outcome = data.outcomes[i];
    packed.counts(i) = outcome.count;
    packed.background(i) = outcome.background;
    packed.ket_outcomes.insert(packed.ket_outcomes.end(), outcome.kets.cols(), i);
    if (with_letters) packed.letters += outcome.letters;
  }
  if (packed.background.sum() == 0) packed.background.resize(0);
  packed.kets.resize(std::ssize(packed.ket_outcomes), data.dimension());
  for (Index row = 0; const CountedOutcome& outcome : data.outcomes) {
    packed.kets.middleRows(row, outcome.kets.cols()) = outcome.kets.transpose();
    row += outcome.kets.cols();
  }
  return packed;
}

Counts unpack_counts(const PackedCounts& packed, const Dims& dims) {
  constexpr double sum_rounding = 1e-12;
  const auto require = [](bool fits, const std::string& what) {
    if (!fits) throw InputError(what + " do not fit the counts");
  };
  const Index n = packed.counts.size();
  const Matrix& kets = packed.kets;
  require(n > 0 && std::ssize(packed.settings) == n, "the settings");
  require(packed.background.size() == 0 || packed.background.size() == n, "the accidentals");
  require(kets.cols() == total_dimension(dims) && kets.rows() == std::ssize(packed.ket_outcomes),
          "the kets");
  const std::size_t qubits = packed.letters.size() / n;
  Counts data{.dims = dims, .one_rate = packed.one_rate, .partial = packed.partial};
  for (Index i = 0, row = 0; i < n; ++i) {
    const Index first = row;
    while (row < kets.rows() && packed.ket_outcomes[row] == i) ++row;
    require(row > first && (i + 1 < n || row == kets.rows()), "the kets' outcomes");
    data.outcomes.push_back({.label = std::to_string(i),
                             .kets = kets.middleRows(first, row - first).transpose(),
                             .count = packed.counts(i),
                             .setting = packed.settings[i],
                             .background = packed.background.size() > 0 ? packed.background(i) : 0,
                             .letters = packed.letters.substr(i * qubits, qubits)});
  }
  const auto [lowest, highest] =
      std::minmax_element(packed.settings.begin(), packed.settings.end());
  require(*lowest == 0 && *highest == std::ssize(counts::outcomes_by_setting(data)) - 1,
          "the settings");
  require(packed.letters.empty() || (packed.letters.size() == qubits * n && data.has_letters()),
          "the letters");
  if (packed.readout.size() == 0) return data;
  const RealMatrix& p = data.readout.emplace_back(packed.readout.real());
  require(packed.readout.imag().isZero(0) &&
              (p.colwise().sum().array() - 1).abs().maxCoeff() <= sum_rounding,
          "the readout's probabilities");
  return data;
}

}  // namespace qroof
