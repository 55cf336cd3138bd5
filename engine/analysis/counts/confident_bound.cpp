#include "engine/analysis/counts/confident_bound.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <qroof/host.hpp>
#include <qroof/stiefel.hpp>
#include <utility>
#include <vector>

#include "engine/analysis/counts/fit.hpp"
#include "engine/analysis/counts/shots.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/core/roof/bound_witness.hpp"

namespace qroof {

// The proof is for V⁻†WV⁻¹. With δ = ‖V†V − 1‖ ≪ 1, that lies within 3δ‖W‖ of VWV†. Each of the
// three products below errs by at most 2(d + 2)ε times the Frobenius norms of its factors.
Matrix whole_space_witness(const Proof& proof) {
  const Index d = proof.basis.rows();
  Matrix defect = Matrix::Identity(d, d);
  multiply(proof.basis, proof.basis, defect, Product::adjoint_a | Product::add, -1);
  const double rounding = 12 * static_cast<double>(d * (d + 2)) * DBL_EPSILON;
  const Matrix product = proof.witness_operator();
  Matrix witness = 0.5 * (product + product.adjoint());
  witness.diagonal().array() -= (3 * defect.norm() + rounding) * proof.witness.norm();
  return witness;
}

namespace counts {
namespace {

/// Each prover's reason for declining a state of full rank; nothing if one accepts.
std::optional<std::string> refusals_of(const std::vector<ProverSource>& provers,
                                       const MeasureSource& measure, Index d) {
  const Subject subject = make_subject(RealVector::Constant(d, 1 / static_cast<double>(d)),
                                       Matrix::Identity(d, d), measure);
  std::string reasons;
  for (const ProverSource& prover : provers) {
    try {
      prover.make()->accept(subject);
      return std::nullopt;
    } catch (const Decline& reason) {
      reasons += fmt::format("{}{}: {}", reasons.empty() ? ": " : "; ", prover.name, reason.what());
    }
  }
  return reasons;
}

Matrix with_white_noise(const Matrix& rho, double noise) {
  Matrix mixed = (1 - noise) * rho;
  mixed.diagonal().array() += noise / static_cast<double>(rho.rows());
  return mixed;
}

bool has_tangents(const MeasureSource& measure, Index d) {
  Random random(1);
  return bound_witness(measure, density_eig(random_state(d, random))).has_value();
}

/// The U of a result's decomposition.
Matrix stiefel_point(const Result& result) {
  Matrix coordinates;
  multiply(result.psi, Matrix(result.spectrum.vectors.conjugate()), coordinates);
  Matrix u = result.p.cwiseSqrt().asDiagonal() * coordinates *
             result.spectrum.values.cwiseSqrt().cwiseInverse().asDiagonal();
  orthonormalize(u);
  return u;
}

// A witness from a share s of N shots loses about d²/sN, and the margin grows like 1/√((1 − s)N).
// The constants here and below lie on a flat optimum of the benchmark. Validity rests on none.
double fineness_of(const Design& design) {
  return static_cast<double>(design.dimension()) / std::sqrt(design.counts().sum());
}

double choosing_share(const Design& design) {
  if (!design.is_partial()) return std::clamp(std::sqrt(fineness_of(design)), 0.1, 0.4);
  // The witnesses of a few settings are mostly simple, and some tens of shots tell them apart.
  const double shots_of_group = design.counts().sum() / static_cast<double>(design.groups().size());
  return std::clamp(2.2 / std::sqrt(shots_of_group), 0.1, 0.3);
}

/// Finds the witness whose bet promises most. It is given the choosing counts, and of the others
/// only their number in each group, so nothing that it chooses depends on how they fell.
class WitnessChoice {
 public:
  WitnessChoice(const Design& design, const RealVector& choosing, RealVector shots,
                const MeasureSource& measure, const BetGoal& goal)
      : design_(design), shots_(std::move(shots)), measure_(measure), goal_(goal) {
    const Index d = design.dimension();
    const Matrix fit = choosing.sum() > 0 ? most_likely_state(design, choosing).density_matrix()
                                          : with_white_noise(Matrix::Zero(d, d), 1);
    // A fit is too pure, and its own witness too steep to estimate. White noise mends both.
    const double blur = fineness_of(design) / std::sqrt(choosing_share(design));
    guess_ = design.probabilities(with_white_noise(fit, std::min(0.5, 0.5 * blur)));
    // A calibration error X may hide about 2X of white noise.
    for (const double factor : {0.25, 0.7, 2.0}) {
      const double odds = factor * (blur + 2 * goal.calibration_error);
      states_.push_back(with_white_noise(fit, odds / (1 + odds)));
    }
  }

  void try_cheap_bound() {
    for (const Matrix& state : states_) {
      if (std::optional<Matrix> witness = bound_witness(measure_, density_eig(state))) {
        offer(
            {.witness = std::move(*witness), .prover = cheap_bound_prover, .tangent_state = state});
      }
    }
  }

  void try_zero() {
    const Index d = design_.dimension();
    if (measure_.nonnegative) offer({.witness = Matrix::Zero(d, d)});
  }

  /// Returns why it gave no witness, if it did not.
  std::string try_provers(const Solver& solver, const SolveOptions& options) {
    SolveOptions search{.seed = options.seed, .threads = options.threads, .accuracy = 1e-7};
    std::optional<Result> best;
    double best_promise = -HUGE_VAL;
    for (const Matrix& state : states_) {
      Result candidate = solver(density_eig(state), search);
      if (candidate.multiplier.size() == 0) return "stopped before a witness was found";
      // More noise would leave the roof at zero.
      if (measure_.nonnegative && candidate.value <= 10 * search.accuracy) break;
      const double promise = bet_on(candidate.witness()).promise();
      if (best && promise <= best_promise) break;
      best = std::move(candidate);
      best_promise = promise;
    }
    if (!best) {
      try_zero();
      return "";
    }
    // A proof only lowers the solver's witness, so it is worth its time only if that promises more,
    // by an amount that shows beside the statistical margin.
    const double fineness = fineness_of(design_);
    if (bet_ && best_promise <= bet_->promise() + 0.02 * fineness) return "";

    // The proof need only be much finer than the statistics.
    search.accuracy = std::clamp(2e-3 * fineness, 1e-8, 1e-4);
    search.provers = options.provers;
    search.whole_space = true;
    search.start = stiefel_point(*best);
    const std::optional<Proof> proof = solver(best->spectrum, search).certified;
    if (!proof) return "the provers proved no witness";
    offer({.witness = whole_space_witness(*proof), .prover = proof->prover, .proof = *proof});
    return "";
  }

  /// Nothing if no witness was found.
  [[nodiscard]] const std::optional<Bet>& bet() const { return bet_; }
  [[nodiscard]] const ConfidentBound& chosen() const { return chosen_; }

 private:
  [[nodiscard]] Bet bet_on(const Matrix& witness) const {
    BetGoal goal = goal_;
    goal.floor = known_floor(measure_, witness);
    return {design_, shots_, guess_, witness, goal};
  }

  void offer(ConfidentBound candidate) {
    Bet bet = bet_on(candidate.witness);
    if (bet_ && bet.promise() <= bet_->promise()) return;
    bet_ = std::move(bet);
    chosen_ = std::move(candidate);
  }

  const Design& design_;
  RealVector shots_;
  const MeasureSource& measure_;
  BetGoal goal_;
  RealVector guess_;
  std::vector<Matrix> states_;  ///< the fit, with more and more noise
  std::optional<Bet> bet_;
  ConfidentBound chosen_;
};

}  // namespace

RealVector choosing_counts(const Design& design, std::uint64_t seed) {
  // The split must be random across experiments, also if they all use the same seed.
  for (const double count : design.counts()) {
    seed = Random(seed, static_cast<std::uint64_t>(count)).bits();
  }
  Random random(seed);
  return draw_share(design, choosing_share(design), random);
}

double known_floor(const MeasureSource& measure, const Matrix& witness) {
  constexpr double eigenvalue_rounding = 1e-12;
  if (measure.nonnegative) return 0;
  return hermitian_eigen(witness, false).values(0) - eigenvalue_rounding * witness.norm();
}

ConfidentBound confident_bound(const Design& design, const MeasureSource& measure,
                               const Solver& solver, const SolveOptions& options, double confidence,
                               double calibration_error) {
  const RealVector choosing = choosing_counts(design, options.seed);
  const RealVector testing = design.counts() - choosing;
  WitnessChoice choice(design, choosing, design.group_totals(testing), measure,
                       {.confidence = confidence, .calibration_error = calibration_error});
  choice.try_cheap_bound();
  // The prover of that name gives those same tangents, and only after a solve.
  SolveOptions slow = options;
  std::erase_if(slow.provers, [](const ProverSource& p) { return p.name == cheap_bound_prover; });
  const auto refusals = refusals_of(slow.provers, measure, design.dimension());
  const std::string why_none =
      refusals ? fmt::format("no prover applies to {}{}", measure.name, *refusals)
               : choice.try_provers(solver, slow);
  // A cheap bound has no tangent where it is zero, and zero is then the answer.
  if (refusals && !choice.bet() && has_tangents(measure, design.dimension())) choice.try_zero();
  const std::optional<Bet>& bet = choice.bet();
  if (!bet) return {.why_none = why_none};
  return settled(choice.chosen(), *bet, testing, choosing, options.seed);
}

// One bet is settled, so trying many witnesses costs no confidence.
ConfidentBound settled(ConfidentBound chosen, const Bet& bet, const RealVector& testing,
                       const RealVector& choosing, std::uint64_t seed) {
  const Bet::Outcome outcome = bet.settle(testing);
  chosen.value = outcome.bound;
  chosen.tolerated_error = outcome.tolerated_error;
  chosen.seed = seed;
  chosen.choosing_counts = choosing;
  chosen.bet = bet.terms();
  return chosen;
}

}  // namespace counts
}  // namespace qroof
