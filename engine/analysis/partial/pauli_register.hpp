// The counts of Pauli settings on more qubits than a fit can hold. Nothing here is d × d.
#pragma once

#include <string>
#include <vector>

#include "engine/analysis/counts/packed_counts.hpp"
#include "engine/analysis/partial/operators.hpp"
#include "engine/analysis/partial/stabilizers.hpp"

namespace qroof::partial {

/// Vectors have the d outcomes of each setting in turn, also those that never came.
struct PauliRegister {
  Index qubits = 0;
  std::vector<std::string> settings{};
  RealVector counts{};
  std::vector<RealMatrix> readout{};  ///< P(read i | prepared j) of each qubit, or none

  /// Both throw an InputError for counts that are too large, or need more of a model than this.
  explicit PauliRegister(const Counts& data);
  PauliRegister(const PackedCounts& packed, Index dimension);
  /// It has no kets, its letters are those of the settings, and its readout is 2n × 2.
  [[nodiscard]] PackedCounts packed() const;

  [[nodiscard]] Index dimension() const { return Index{1} << qubits; }
  /// The scores of the outcomes as they are read whose mean is that of these for the true outcomes.
  [[nodiscard]] RealVector scores_as_read(const RealVector& of_true_outcomes) const;
  /// The strings of every setting, ranked by their means in some of the counts.
  [[nodiscard]] std::vector<RankedString> ranked_strings(const RealVector& some_counts) const;

 private:
  void check() const;
  [[nodiscard]] RealVector without_readout(RealVector x, bool transposed) const;
};

/// For each setting, the projector on the outcomes that a stabilizer state can give.
class PassingOutcomes final : public Operators {
 public:
  /// It leaves out the settings in which the target can give every outcome, or `shots` has none.
  PassingOutcomes(const PauliRegister& data, const Vector& target, const RealVector& shots);

  [[nodiscard]] Index dimension() const override { return sums_.dimension; }
  [[nodiscard]] RealVector scales() const override { return RealVector::Constant(size(), 0.5); }
  [[nodiscard]] RealVector means(const Matrix& rows) const override;
  [[nodiscard]] Matrix apply(const RealVector& weights, const Matrix& rows) const override;
  [[nodiscard]] double error_of_sum(const RealVector& /*weights*/) const override {
    return HUGE_VAL;
  }

  [[nodiscard]] Index size() const { return sums_.size(); }
  /// The same operators, exactly, as sums of Pauli strings. Their means are not set.
  [[nodiscard]] const Expectations& sums() const { return sums_; }
  /// For each outcome of the register: `passing(j)` or `failing(j)` in the setting of operator j.
  [[nodiscard]] RealVector scores(const RealVector& passing, const RealVector& failing) const;

 private:
  const PauliRegister& data_;
  Expectations sums_;
  std::vector<Index> settings_;
  std::vector<RealVector> passes_;  ///< 1 or 0 for each outcome
};

/// The strings of a setting, on each set of its qubits, by the means of the outcomes' `chances`.
void add_ranked_strings(const std::string& setting, RealVector chances,
                        std::vector<RankedString>& ranked);

}  // namespace qroof::partial
