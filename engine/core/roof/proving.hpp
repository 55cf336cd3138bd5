// Runs the provers that apply to a state, and keeps the best proof.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/roof/monitor.hpp"
#include "engine/core/roof/proof.hpp"

namespace qroof::roof {

class Proving {
 public:
  /// `own_bound` is the measure's.
  Proving(const Spectrum& spectrum, const MeasureSource& measure, const SolveOptions& options,
          Monitor& monitor, double own_bound);

  [[nodiscard]] bool applies() const { return !provers_.empty(); }
  /// Each prover's reason for declining, if that is why the interval stays open.
  [[nodiscard]] std::optional<std::string> shortfall(double value, double accuracy) const;

  /// Proves from the decomposition U with multiplier S, until the bound meets `value`. Returns rows
  /// for U if a prover found states below the witness and `may_descend` is set.
  Matrix run(const Matrix& u, const Matrix& multiplier, double value, double accuracy,
             bool may_descend);

  std::optional<Proof>& best() { return best_; }

 private:
  struct Candidate {
    const ProverSource* source;
    std::unique_ptr<Prover> instance;
    double priority;
  };

  [[nodiscard]] Solution solution_from(const Matrix& u, const Matrix& multiplier,
                                       double value) const;
  [[nodiscard]] bool needs_no_search(double value, double accuracy) const;
  void keep_if_better(const ProverSource& source, Outcome& outcome);

  const SolveOptions& options_;
  Monitor& monitor_;
  double own_bound_;
  bool searched_ = false;  ///< a prover that takes time has run
  RealVector roots_;       ///< √λ, over the range
  Subject subject_;
  std::vector<Candidate> provers_;
  std::string refusals_;
  std::optional<Proof> best_;
};

}  // namespace qroof::roof
