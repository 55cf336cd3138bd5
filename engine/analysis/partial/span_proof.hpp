// Proofs about every state that fits. Each has two steps: some operator lies below the measure on
// every ket, and a sum of the measured operators lies below that one.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/analysis/partial/fidelity_curve.hpp"
#include "engine/analysis/partial/targets.hpp"
#include "engine/core/roof/proof.hpp"

namespace qroof::partial {

/// The name of a proof through a fidelity.
inline constexpr const char* fidelity_prover = "target-fidelity";

/// An operator with ⟨ψ|W|ψ⟩ ≤ m(ψ) for every ψ: a line in the fidelity with a target, or a prover's
/// witness on the whole space.
struct Minorant {
  Proof proof{};    ///< with the `fidelity_prover`, only its name is set
  Matrix target{};  ///< d × 1
  FidelityLine line{};
  RealVector overlap_certificate{};  ///< see `FidelityCurve`

  [[nodiscard]] bool is_line() const { return proof.prover == fidelity_prover; }
  /// As a d × d matrix, lowered by what rounding may have added.
  [[nodiscard]] Matrix dense() const;
  /// How far it may lie above the measure, found with no search; ∞ if that is not bounded.
  /// `prover` is the one that it names, unless it is a line. Throws a Decline if it is malformed.
  [[nodiscard]] double excess(const MeasureSource& measure, const ProverSource& prover) const;
};

struct SpanProof {
  Minorant minorant{};
  SpanWitness witness{};
};

/// Proved not to exceed the least eigenvalue of the minorant less Σ λⱼ Aⱼ. It is −∞ if that would
/// take too large a matrix. `data` are those behind the operators, or null.
double proved_offset(const Minorant& minorant, const RealVector& weights,
                     const Operators& operators, const Expectations* data);

/// With the highest offset that any machine will confirm; nothing if there is none.
std::optional<SpanProof> proof_with(const Minorant& minorant, const RealVector& weights,
                                    const Operators& operators, const Expectations* data);

/// Through the fidelity with `target`, and as yet without its line.
Minorant minorant_at(const Vector& target, const MeasureSource& measure);

/// Whether proofs may build d × d matrices.
bool allows_matrices(const Operators& operators, const Expectations* data);

struct SpanOptions {
  std::uint64_t seed = 1;
  double accuracy = default_accuracy;
  std::vector<ProverSource> provers{};
  /// Gets the prover at work and the best bound so far. False ends the proofs.
  std::function<bool(const std::string& prover, double bound)> go_on{};
};

/// Collects proofs. It refers to its arguments.
class SpanProver {
 public:
  /// `fitting` are rows that fit.
  SpanProver(const Operators& operators, const Expectations* data, const Ranges& ranges,
             const Matrix& fitting, const MeasureSource& measure, SpanOptions options);

  /// Those of `measured_targets`.
  void try_measured_targets();
  /// Tries the targets that the mixture suggests, and then the provers, until a bound is near its
  /// value.
  void prove(const LeastMixture& least);

  [[nodiscard]] const std::vector<SpanProof>& proofs() const { return proofs_; }
  /// That of the highest bound, or null.
  [[nodiscard]] const SpanProof* best() const;
  /// Each prover's reason for declining, if none of those that search applies.
  [[nodiscard]] const std::string& refusals() const { return refusals_; }

 private:
  [[nodiscard]] double bound() const;
  [[nodiscard]] bool go_on(const std::string& prover) const;
  [[nodiscard]] bool is_settled(const LeastMixture& least) const;
  [[nodiscard]] MixtureOptions for_means() const;
  void keep(const Minorant& minorant, const RealVector& weights);
  void try_target(Target target);
  void try_instant_provers(const Matrix& rows, const LeastMixture& least);
  void try_searching_provers(const Matrix& rows, const std::vector<Index>& held,
                             const LeastMixture& least);
  std::optional<Proof> run(const ProverSource& source, Prover& prover, Subject& subject,
                           const Solution& solution) const;
  void keep_in_span(Proof proof, const LeastMixture& least);

  const Operators& operators_;
  const Expectations* data_;
  const Ranges& ranges_;
  const Matrix& fitting_;
  const MeasureSource& measure_;
  SpanOptions options_;
  std::vector<Vector> targets_;  ///< those tried
  std::vector<SpanProof> proofs_;
  std::string refusals_;
};

}  // namespace qroof::partial
