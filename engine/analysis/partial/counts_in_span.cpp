#include "engine/analysis/partial/counts_in_span.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <qroof/rounding.hpp>
#include <utility>

#include "engine/analysis/partial/fitting.hpp"
#include "engine/analysis/partial/pauli_register.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/core/roof/scale.hpp"

namespace qroof::partial {
namespace {

/// A witness and its proof need only be so fine, as a share of the statistical margin.
constexpr double proof_fineness = 3e-3;

bool has_errors(const Counts& data, const counts::Design& design) {
  return !data.readout.empty() || design.has_background();
}

/// The same settings with perfect detectors.
Counts without_errors(Counts data) {
  data.readout.clear();
  for (CountedOutcome& outcome : data.outcomes) outcome.background = 0;
  return data;
}

/// Finds the witness whose bet promises most. It is given the choosing counts, and of the others
/// only their number in each group, so nothing that it chooses depends on how they fell.
class SpanChoice {
 public:
  SpanChoice(const Counts& data, const counts::Design& design, const RealVector& choosing,
             RealVector shots, const MeasureSource& measure, const SolveOptions& options,
             const counts::BetGoal& goal, roof::Monitor& monitor)
      : data_(data),
        design_(design),
        ideal_(!has_errors(data, design) ? design : counts::Design(without_errors(data))),
        operators_(ideal_),
        shots_(std::move(shots)),
        choosing_shots_(design.group_totals(choosing)),
        measure_(measure),
        options_(options),
        goal_(goal),
        monitor_(monitor),
        unit_(roof::scale_of(measure).unit),
        margin_(unit_ / std::sqrt(std::max(1.0, shots_.maxCoeff()))) {
    // So many shots of white noise keep every guessed chance above zero.
    constexpr double prior_shots = 1;
    const Matrix identity = Matrix::Identity(design.dimension(), design.dimension());
    guess_ = (choosing + prior_shots * design.probabilities(identity)).array() /
             (choosing_shots_.array() + prior_shots);
    // The scores of the identity turn chances into means.
    const RealVector of_identity =
        design.rates(design.solve(RealVector::Ones(guess_.size()), identity));
    const double trace = design.groups_are_settings() ? 1 : of_identity.dot(guess_);
    means_ = guess_ / (trace > 0 ? trace : 1);
    if (has_errors(data, design)) fit_state();
  }

  /// For Pauli settings: the stabilizer state of the strings with the largest means.
  void try_stabilizers() {
    const Index d = design_.dimension();
    if (!data_.has_letters()) return;
    std::map<std::string, RealVector> settings;
    for (Index i = 0; i < means_.size(); ++i) {
      if (shots_(i) == 0) continue;
      const auto [setting, outcome] = pauli_outcome(data_.outcomes[i].letters);
      settings.try_emplace(setting, RealVector::Constant(d, NAN)).first->second(outcome) =
          means_(i) / ideal_.weights()(i);
    }
    std::vector<RankedString> ranked;
    for (const auto& [setting, chances] : settings) {
      if (!chances.hasNaN()) add_ranked_strings(setting, chances, ranked);
    }
    const std::optional<Vector> ket = stabilizer_ket(std::move(ranked), d);
    if (!ket) return;
    constexpr double impossible = 1e-9;
    try_outcomes(operators_.means(ket->transpose()).array() > impossible * ideal_.weights().array(),
                 RealVector::Zero(means_.size()));
  }

  /// The outcomes that come more often than from white noise. Each shot that would not have passed
  /// a choice made without it counts as luck.
  void try_frequent_outcomes() {
    const RealVector excess = means_ - ideal_.weights() / static_cast<double>(design_.dimension());
    try_outcomes(excess.array() > 0, (excess.array() <= one_shot().array()).select(means_, 0));
  }

  /// The witness of the least roof among the states within a standard error of every chance, which
  /// keeps it from following the noise far. Returns why none was proved, if one was worth it.
  std::string try_least_roof() {
    // There a search takes seconds. With few shots of each outcome it could only follow the noise,
    // and else it is given up once it is below the witness at hand.
    const bool large = design_.dimension() >= 16;
    constexpr double few_shots_of_outcome = 30;
    const double few_shots = few_shots_of_outcome * static_cast<double>(design_.dimension());
    if (large && bet_ && choosing_shots_.maxCoeff() < few_shots) return "";
    if (rows_.size() == 0) fit_state();
    // An outcome that never came may still have the chance of one shot.
    const RealVector errors =
        means_.cwiseMax(0.0).cwiseProduct(one_shot()).cwiseSqrt() + one_shot();
    Ranges ranges{means_ - errors, means_ + errors};
    for (Index i = 0; i < errors.size(); ++i) {
      if (shots_(i) == 0) ranges.low(i) = -(ranges.high(i) = 2);
    }
    const double accuracy = proof_fineness * margin_;
    const LeastMixture least = least_mixture(
        operators_, ranges, measure_, rows_,
        {.seed = options_.seed,
         .accuracy = 10 * accuracy,
         .unit = unit_,
         .rough = true,
         .most_rounds = large ? 4 : 12,
         .low_enough = large ? score_ : -HUGE_VAL,
         .go_on = [&](const Progress& progress) { return monitor_.go_on(progress); }});
    if (!least.witness || least.witness->weights.isZero(0)) return "";
    // What a witness gains by fitting the noise of the choosing shots, the others will not repeat.
    const auto optimism = [&](const SpanWitness& w) {
      return w.weights.cwiseAbs().dot(errors) / 2;
    };
    const double hoped = bet_on(dense(*least.witness)).promise() - optimism(*least.witness);
    if (bet_ && hoped <= score_ + margin_ / 2) return "";

    SpanProver prover(
        operators_, nullptr, ranges, rows_, measure_,
        {options_.seed, accuracy, options_.provers, [&](const std::string& name, double) {
           return monitor_.go_on(
               {.value = least.value, .cardinality = least.rows.rows(), .prover = name});
         }});
    prover.prove(least);
    for (const SpanProof& proof : prover.proofs()) offer(proof, optimism(proof.witness));
    return prover.refusals().empty()
               ? ""
               : fmt::format("no prover applies to {}: {}", measure_.name, prover.refusals());
  }

  void try_zero() {
    if (measure_.nonnegative && !bet_) offer({.witness = {0, RealVector::Zero(means_.size())}}, 0);
  }

  /// Nothing if no witness was found.
  [[nodiscard]] const std::optional<counts::Bet>& bet() const { return bet_; }
  [[nodiscard]] const ConfidentBound& chosen() const { return chosen_; }

 private:
  /// What one choosing shot adds to each mean.
  [[nodiscard]] RealVector one_shot() const {
    return ideal_.group_totals(means_).array() / (choosing_shots_.array() + 1);
  }

  /// Replaces the recorded means by the ideal ones of a state that is near them.
  void fit_state() {
    Ranges near{means_, means_};
    for (Index i = 0; i < means_.size(); ++i) {
      if (choosing_shots_(i) == 0) near.low(i) = -(near.high(i) = 1);
    }
    rows_ = rows_near(OutcomeOperators(design_), near, options_.seed);
    means_ = operators_.means(rows_);
  }

  /// If the sum Λ of some outcomes' operators has its largest eigenvalue t₁ on φ alone, and t₂ is
  /// the next, then |φ⟩⟨φ| ≥ (Λ − t₂)/(t₁ − t₂). `luck` is the part of each mean that the other
  /// shots are not expected to repeat.
  void try_outcomes(const Eigen::Array<bool, Eigen::Dynamic, 1>& chosen, const RealVector& luck) {
    constexpr double least_spacing = 1e-3;
    const Index d = design_.dimension();
    RealVector weights = (chosen && shots_.array() > 0).cast<double>();
    // With one rate, the weight of an outcome is only how long it was counted.
    if (!ideal_.groups_are_settings()) weights.array() /= ideal_.weights().array();
    if (tried_.size() > 0 && weights == tried_) return;
    tried_ = weights;
    const HermitianEigen eigen = hermitian_eigen(operators_.sum(weights));
    const double spacing = eigen.values(d - 1) - eigen.values(d - 2);
    if (!(spacing > least_spacing)) return;
    const double fidelity = (weights.dot(means_) - eigen.values(d - 2)) / spacing;
    const std::optional<Minorant> minorant = line_for_counts(eigen.vectors.col(d - 1).normalized(),
                                                             measure_, fidelity, shots_.maxCoeff());
    if (!minorant) return;
    weights *= minorant->line.slope / spacing;
    if (const auto proof = proof_with(*minorant, weights, operators_, nullptr))
      offer(*proof, weights.dot(luck));
  }

  [[nodiscard]] Matrix dense(const SpanWitness& witness) const {
    if (witness.offset == 0) return operators_.sum(witness.weights);
    return rounding::shifted_down(operators_.sum(witness.weights), witness.offset);
  }

  [[nodiscard]] counts::Bet bet_on(const Matrix& witness) const {
    counts::BetGoal goal = goal_;
    goal.floor = counts::known_floor(measure_, witness);
    return {design_, shots_, guess_, witness, goal};
  }

  void offer(const SpanProof& proof, double optimism) {
    Matrix witness = dense(proof.witness);
    counts::Bet bet = bet_on(witness);
    if (bet_ && bet.promise() - optimism <= score_) return;
    score_ = bet.promise() - optimism;
    bet_ = std::move(bet);
    const Minorant& minorant = proof.minorant;
    chosen_ = {.witness = std::move(witness),
               .prover = minorant.proof.prover,
               .proof = minorant.proof,
               .target = minorant.target,
               .line = {minorant.line.intercept, minorant.line.slope},
               .overlap_certificate = minorant.overlap_certificate};
  }

  const Counts& data_;
  const counts::Design& design_;
  counts::Design ideal_;  ///< witnesses are sums of its operators, and the bet undoes the readout
  OutcomeOperators operators_;
  RealVector shots_;
  RealVector choosing_shots_;
  const MeasureSource& measure_;
  const SolveOptions& options_;
  counts::BetGoal goal_;
  roof::Monitor& monitor_;
  double unit_;
  double margin_;  ///< about what the statistics will cost
  RealVector guess_;
  Matrix rows_;       ///< a state that is near the choosing counts, once it is needed
  RealVector means_;  ///< of the ideal operators
  RealVector tried_;
  std::optional<counts::Bet> bet_;
  double score_ = -HUGE_VAL;
  ConfidentBound chosen_;
};

}  // namespace

RealVector OutcomeOperators::means(const Matrix& rows) const {
  Matrix amplitudes;
  return design_.rates_of_factor(rows.transpose(), amplitudes);
}

Matrix OutcomeOperators::apply(const RealVector& weights, const Matrix& rows) const {
  Matrix amplitudes;
  design_.rates_of_factor(rows.transpose(), amplitudes);
  return design_.combine_with_factor(weights, amplitudes).transpose();
}

Matrix rows_near(const Operators& operators, const Ranges& ranges, std::uint64_t seed) {
  const Index d = operators.dimension();
  Matrix rows = Random(seed).gaussian(starting_members(ranges.low.size(), d), d);
  fit_rows(operators, ranges, rows);
  return rows;
}

Ranges ranges_around(const Operators& operators, const RealVector& means, double shots) {
  const RealVector room = operators.scales() * std::min(1e-6, 1e-3 / shots);
  return {means - room, means + room};
}

std::optional<Minorant> line_for_counts(const Vector& target, const MeasureSource& measure,
                                        double fidelity, double shots) {
  const double margin = 1 / std::sqrt(std::max(1.0, shots));
  Minorant minorant = minorant_at(target, measure);
  const FidelityCurve curve(measure, target, minorant.overlap_certificate);
  // The other shots will prove somewhat less than these show, or more if these were unlucky.
  for (const double at : {fidelity - 2 * margin, fidelity, (fidelity + 1) / 2}) {
    const std::optional<FidelityLine> line = curve.line_at(
        std::min(at, 1 - margin / 10), proof_fineness * margin * (curve(1) - curve(0)));
    if (!line) continue;
    minorant.line = *line;
    return minorant;
  }
  return std::nullopt;
}

LeastMixture least_with_chances_of(const Spectrum& fit, const counts::Design& design,
                                   const MeasureSource& measure, const SolveOptions& options,
                                   roof::Monitor& monitor) {
  const OutcomeOperators operators(design);
  const double shots = design.counts().sum();
  const RealVector means = operators.means(fit.factor());
  Matrix start;
  monitor.must_finish("the counts were fitted", [&] {
    start = rows_near(operators, ranges_around(operators, means, shots), options.seed);
  });
  // A larger miss would show in the likelihood.
  if (misfit(operators, {means, means}, start) > 1e-2 / shots) start = fit.factor();
  return least_of_restarts(operators, ranges_around(operators, operators.means(start), shots),
                           measure, start, options, monitor, shots);
}

ConfidentBound confident_bound_in_span(const Counts& data, const counts::Design& design,
                                       const MeasureSource& measure, const SolveOptions& options,
                                       const counts::BetGoal& goal, roof::Monitor& monitor) {
  const RealVector choosing = counts::choosing_counts(design, options.seed);
  const RealVector testing = design.counts() - choosing;
  SpanChoice choice(data, design, choosing, design.group_totals(testing), measure, options, goal,
                    monitor);
  choice.try_stabilizers();
  choice.try_frequent_outcomes();
  const std::string why_none = choice.try_least_roof();
  if (why_none.empty()) choice.try_zero();
  const std::optional<counts::Bet>& bet = choice.bet();
  if (!bet) return {.why_none = why_none.empty() ? "no witness was proved" : why_none};
  return counts::settled(choice.chosen(), *bet, testing, choosing, options.seed);
}

Minorant minorant_of(const ConfidentBound& bound) {
  Minorant minorant{
      bound.proof, bound.target, {bound.line[0], bound.line[1]}, bound.overlap_certificate};
  minorant.proof.prover = bound.prover;
  return minorant;
}

}  // namespace qroof::partial
