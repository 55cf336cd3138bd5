// The search for proofs. Nothing in this file can make a bound wrong.
#include "engine/analysis/partial/span_proof.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <qroof/rounding.hpp>
#include <qroof/witness_span.hpp>
#include <utility>

#include "engine/analysis/partial/fitting.hpp"
#include "engine/analysis/partial/member_costs.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/eigen.hpp"

namespace qroof::partial {
namespace {

/// Beyond this the provers that search take minutes, or decline.
constexpr Index largest_searched_space = 64;

/// The state of the rows with this share of white noise, on the whole space.
Subject noisy_subject(const Matrix& rows, double noise, const MeasureSource& measure) {
  Matrix conjugate;
  multiply(rows, rows, conjugate, Product::adjoint_a);
  const HermitianEigen eigen = hermitian_eigen(conjugate.conjugate());
  RealVector values = eigen.values.reverse().cwiseMax(0.0);
  values.array() += noise / static_cast<double>(values.size());
  return make_subject(values / values.sum(), eigen.vectors.rowwise().reverse(), measure);
}

Matrix in_basis(const Matrix& a, const Matrix& basis) {
  Matrix half;
  Matrix whole;
  multiply(a, basis, half);
  multiply(basis, half, whole, Product::adjoint_a);
  return rounding::hermitian_part(whole);
}

}  // namespace

SpanProver::SpanProver(const Operators& operators, const Expectations* data, const Ranges& ranges,
                       const Matrix& fitting, const MeasureSource& measure, SpanOptions options)
    : operators_(operators),
      data_(data),
      ranges_(ranges),
      fitting_(fitting),
      measure_(measure),
      options_(std::move(options)) {}

const SpanProof* SpanProver::best() const {
  const auto found = std::ranges::max_element(
      proofs_, {}, [&](const SpanProof& proof) { return proof.witness.least_mean(ranges_); });
  return found != proofs_.end() ? &*found : nullptr;
}

double SpanProver::bound() const {
  const double floor = measure_.nonnegative ? 0 : -HUGE_VAL;
  return proofs_.empty() ? floor : std::max(floor, best()->witness.least_mean(ranges_));
}

bool SpanProver::go_on(const std::string& prover) const {
  return !options_.go_on || options_.go_on(prover, bound());
}

// As for a whole state, a further prover would then spend its time for nothing.
bool SpanProver::is_settled(const LeastMixture& least) const {
  const double close_enough = std::max(100 * options_.accuracy, 1e-5 * std::abs(least.value));
  return least.value - bound() <= close_enough || !go_on(fidelity_prover);
}

MixtureOptions SpanProver::for_means() const {
  return {.seed = options_.seed,
          .accuracy = options_.accuracy,
          .most_rounds = 20,
          .go_on = [this](const Progress&) { return go_on(fidelity_prover); }};
}

void SpanProver::keep(const Minorant& minorant, const RealVector& weights) {
  std::optional<SpanProof> proof = proof_with(minorant, weights, operators_, data_);
  // A kernel that was cancelled has left wrong numbers.
  Cancellation::throw_if_requested();
  if (proof) proofs_.push_back(std::move(*proof));
}

void SpanProver::try_target(Target target) {
  constexpr double same_target = 1e-9;
  const auto is_same = [&](const Vector& other) {
    return std::norm(other.dot(target.ket)) > 1 - same_target;
  };
  if (std::ranges::any_of(targets_, is_same)) return;
  // With more operators than its own projector, a search may find better weights.
  if (target.weights.size() <= 1) targets_.push_back(target.ket);
  Minorant minorant = minorant_at(target.ket, measure_);
  const FidelityCurve curve(measure_, target.ket, minorant.overlap_certificate);
  // The least fidelity is no higher than that of this state.
  Matrix amplitudes;
  multiply(fitting_, Matrix(target.ket.conjugate()), amplitudes);
  if (!(curve(amplitudes.squaredNorm()) > std::max(bound(), curve(0)))) return;
  const double fidelity =
      proved_fidelity(target, operators_, data_, ranges_, fitting_, for_means());
  const std::optional<FidelityLine> line = curve.line_at(fidelity, options_.accuracy / 4);
  if (!line) return;
  minorant.line = *line;
  keep(minorant, line->slope * target.weights);
}

std::optional<Proof> SpanProver::run(const ProverSource& source, Prover& prover, Subject& subject,
                                     const Solution& solution) const {
  const double so_far = bound();
  subject.progress = [&, so_far](double reached) {
    return !options_.go_on || options_.go_on(source.name, std::max(reached, so_far));
  };
  Outcome outcome = prover.prove(subject, solution);
  if (outcome.witness.size() == 0 || !outcome.witness.allFinite()) return std::nullopt;
  Proof proof{source.name, subject.eigenvalues, subject.basis, std::move(outcome.witness),
              std::move(outcome.certificate)};
  if (proof.witness != proof.witness.adjoint()) {
    throw ComputeError(source.label + " gave a witness that is not exactly Hermitian");
  }
  return proof;
}

void SpanProver::keep_in_span(Proof proof, const LeastMixture& least) {
  const Minorant minorant{.proof = std::move(proof)};
  const Matrix w = minorant.dense();
  if (least.witness) keep(minorant, least.witness->weights);
  // This is exact if the witness lies in the span, and is quick enough to follow a stop.
  keep(minorant, nearest_weights(operators_, w));
  if (is_settled(least)) return;
  const std::optional<SpanWitness> found =
      least_mixture(operators_, ranges_, mean_as_measure(w), fitting_, for_means()).witness;
  if (found) keep(minorant, found->weights);
}

void SpanProver::try_instant_provers(const Matrix& rows, const LeastMixture& least) {
  // Outside the range of a state, its witness may be far too low.
  constexpr double noise = 1e-6;
  Subject subject = noisy_subject(rows, noise, measure_);
  for (const ProverSource& source : options_.provers) {
    if (is_settled(least)) return;
    try {
      const std::unique_ptr<Prover> prover = source.make();
      if (!(prover->accept(subject) >= instant_priority)) continue;
      const Matrix none = Matrix::Zero(subject.rank(), subject.rank());
      std::optional<Proof> proof = run(source, *prover, subject,
                                       {.value = least.value,
                                        .accuracy = options_.accuracy,
                                        .seed = options_.seed,
                                        .coordinates = Matrix(0, subject.rank()),
                                        .witness = none});
      if (proof && proof->bound() > bound()) keep_in_span(std::move(*proof), least);
    } catch (const Decline&) {
      continue;  // it will give its reason when it is asked to search
    }
  }
}

void SpanProver::try_searching_provers(const Matrix& rows, const std::vector<Index>& held,
                                       const LeastMixture& least) {
  // A prover lowers a witness most where the state has least weight.
  constexpr double noise = 1e-4;
  Subject subject = noisy_subject(rows, noise, measure_);
  const Index n = ranges_.low.size();
  std::vector<Matrix> span;
  span.reserve(held.size());
  for (const Index j : held) {
    span.push_back(in_basis(operators_.sum(RealVector::Unit(n, j)), subject.basis));
  }
  subject.facts.push_back(facts::witness_in_span(span));
  const SpanWitness own = least.witness.value_or(SpanWitness{0, RealVector::Zero(n)});
  Solution solution{.value = least.value,
                    .accuracy = 10 * options_.accuracy,
                    .seed = options_.seed,
                    .coordinates = Matrix(0, subject.rank()),
                    .witness = in_basis(operators_.sum(own.weights), subject.basis)};
  solution.witness.diagonal().array() += own.offset;
  if (least.witness) {
    solution.value = subject.eigenvalues.dot(solution.witness.diagonal().real()) + least.gap;
  }

  struct Candidate {
    const ProverSource* source;
    std::unique_ptr<Prover> instance;
    double priority;
  };
  std::vector<Candidate> candidates;
  std::string reasons;
  const auto note = [&](const ProverSource& source, const Decline& reason) {
    reasons += fmt::format("{}{}: {}", reasons.empty() ? "" : "; ", source.name, reason.what());
  };
  for (const ProverSource& source : options_.provers) {
    try {
      std::unique_ptr<Prover> instance = source.make();
      const double priority = instance->accept(subject);
      if (priority < instant_priority)
        candidates.push_back({&source, std::move(instance), priority});
    } catch (const Decline& reason) {
      note(source, reason);
    }
  }
  if (candidates.empty()) refusals_ = reasons;
  std::ranges::stable_sort(candidates, std::greater(), &Candidate::priority);
  for (const Candidate& candidate : candidates) {
    if (is_settled(least)) return;
    try {
      std::optional<Proof> proof = run(*candidate.source, *candidate.instance, subject, solution);
      if (proof && proof->bound() > bound()) keep_in_span(std::move(*proof), least);
    } catch (const Decline& reason) {
      note(*candidate.source, reason);
      if (candidates.size() == 1) refusals_ = reasons;
    }
  }
}

void SpanProver::try_measured_targets() {
  for (Target& target : measured_targets(*data_, ranges_)) try_target(std::move(target));
}

void SpanProver::prove(const LeastMixture& least) {
  if (is_settled(least)) return;
  const Index d = operators_.dimension();
  if (!allows_matrices(operators_, data_)) {
    refusals_ = fmt::format("at dimension {} only a fidelity or stabilizers give a proof", d);
    return;
  }

  // The provers want a state. This one has the least mixture's means where they matter.
  const RealVector means = operators_.means(least.rows);
  Ranges pinned = ranges_;
  std::vector<Index> held;
  for (Index j = 0; j < means.size(); ++j) {
    if (least.witness && least.witness->weights(j) == 0 && pinned.low(j) < pinned.high(j)) continue;
    pinned.low(j) = pinned.high(j) = means(j);
    held.push_back(j);
  }
  const Matrix central = central_rows(operators_, pinned);

  if (least.witness) {
    try_target(
        {hermitian_eigen(operators_.sum(least.witness->weights)).vectors.col(d - 1).normalized()});
  }
  if (!is_settled(least)) try_target({spectrum_of_rows(central).vectors.col(0).normalized()});
  if (!is_settled(least)) try_instant_provers(central, least);
  if (!is_settled(least)) try_instant_provers(least.rows, least);
  if (is_settled(least)) return;
  if (d <= largest_searched_space) return try_searching_provers(central, held, least);
  refusals_ = fmt::format("the provers that search reach dimension {}", largest_searched_space);
}

}  // namespace qroof::partial
