#include "engine/analysis/counts/confident_bound.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <qroof/host.hpp>
#include <qroof/stiefel.hpp>

#include "engine/analysis/counts/bet.hpp"
#include "engine/analysis/counts/fit.hpp"
#include "engine/analysis/counts/shots.hpp"
#include "engine/core/kernels/eigen.hpp"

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

/// The split must be random across experiments, also if they all use the same seed.
Random random_for(const RealVector& counts, std::uint64_t seed) {
  for (const double count : counts) seed = Random(seed, static_cast<std::uint64_t>(count)).bits();
  return Random(seed);
}

Matrix with_white_noise(const Matrix& rho, double noise) {
  Matrix mixed = (1 - noise) * rho;
  mixed.diagonal().array() += noise / static_cast<double>(rho.rows());
  return mixed;
}

/// At most tr Wρ for every state.
double least_value(const Matrix& witness) {
  constexpr double eigenvalue_rounding = 1e-12;
  return hermitian_eigen(witness, false).values(0) - eigenvalue_rounding * witness.norm();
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

}  // namespace

ConfidentBound confident_bound(const Design& design, const MeasureSource& measure,
                               const Solver& solver, const SolveOptions& options,
                               double confidence) {
  const Index d = design.dimension();
  if (const auto reasons = refusals_of(options.provers, measure, d)) {
    return {.why_none = fmt::format("no prover applies to {}{}", measure.name, *reasons)};
  }

  // A witness from a share s of N shots loses about d²/sN, and the margin grows like 1/√((1 − s)N).
  // The constants here and below lie on a flat optimum of the benchmark. Validity rests on none.
  const double fineness = static_cast<double>(d) / std::sqrt(design.counts().sum());
  const double share = std::clamp(std::sqrt(fineness), 0.1, 0.4);
  Random random = random_for(design.counts(), options.seed);
  const RealVector choosing = draw_share(design, share, random);
  const RealVector testing = design.counts() - choosing;
  const RealVector shots = design.group_totals(testing);
  const Matrix fit = choosing.sum() > 0 ? most_likely_state(design, choosing).density_matrix()
                                        : with_white_noise(Matrix::Zero(d, d), 1);

  // A fit is too pure, and its own witness too steep to estimate. White noise mends both.
  const double blur = fineness / std::sqrt(share);
  const RealVector guess = design.probabilities(with_white_noise(fit, std::min(0.5, 0.5 * blur)));
  const auto bet_on = [&](const Matrix& witness) {
    return Bet(design, shots, guess, witness, measure.nonnegative ? 0 : least_value(witness),
               confidence);
  };
  SolveOptions search{.seed = options.seed, .threads = options.threads, .accuracy = 1e-7};
  std::optional<Result> best;
  double best_promise = -HUGE_VAL;
  for (const double factor : {0.25, 0.7, 2.0}) {
    const double noise = factor * blur / (1 + factor * blur);
    Result candidate = solver(density_eig(with_white_noise(fit, noise)), search);
    if (candidate.multiplier.size() == 0) return {.why_none = "stopped before a witness was found"};
    // More noise would leave the roof at zero.
    if (measure.nonnegative && candidate.value <= 10 * search.accuracy) break;
    const double promise = bet_on(candidate.witness()).promise();
    if (best && promise <= best_promise) break;
    best = std::move(candidate);
    best_promise = promise;
  }
  ConfidentBound bound{.choosing_shots = choosing.sum()};
  if (!best) {
    bound.value = 0;
    bound.witness = Matrix::Zero(d, d);
    return bound;
  }

  // The proof need only be much finer than the statistics.
  search.accuracy = std::clamp(2e-3 * fineness, 1e-8, 1e-4);
  search.provers = options.provers;
  search.whole_space = true;
  search.start = stiefel_point(*best);
  const Result proved = solver(best->spectrum, search);
  if (!proved.certified) return {.why_none = "the provers proved no witness"};
  bound.witness = whole_space_witness(*proved.certified);
  bound.prover = proved.certified->prover;
  bound.value = bet_on(bound.witness).settle(testing);
  return bound;
}

}  // namespace counts
}  // namespace qroof
