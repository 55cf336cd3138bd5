#include "engine/core/roof/proving.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <qroof/stiefel.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/core/roof/bound_witness.hpp"
#include "engine/core/roof/members.hpp"

namespace qroof::roof {
namespace {

/// A bound within so many accuracies of the value has met it.
constexpr double meeting_distance = 10;

Subject subject_of(const Spectrum& spectrum, const MeasureSource& measure, bool whole_space) {
  const Index d = spectrum.dimension();
  if (!whole_space || spectrum.rank() == d) {
    return make_subject(spectrum.values, spectrum.vectors, measure);
  }
  if (d > largest_whole_space) {
    throw InputError(fmt::format("a witness on the whole space needs a dimension of at most {}",
                                 largest_whole_space));
  }
  RealVector eigenvalues = RealVector::Zero(d);
  eigenvalues.head(spectrum.rank()) = spectrum.values;
  return make_subject(eigenvalues, complete_unitary(spectrum.vectors), measure);
}

}  // namespace

Proving::Proving(const Spectrum& spectrum, const MeasureSource& measure,
                 const SolveOptions& options, Monitor& monitor, double own_bound)
    : options_(options),
      monitor_(monitor),
      own_bound_(own_bound),
      roots_(spectrum.values.cwiseSqrt()),
      subject_(subject_of(spectrum, measure, options.whole_space)) {
  for (const ProverSource& source : options.provers) {
    try {
      std::unique_ptr<Prover> instance = source.make();
      const double priority = instance->accept(subject_);
      provers_.push_back({&source, std::move(instance), std::isnan(priority) ? 0 : priority});
    } catch (const Decline& reason) {
      refusals_ +=
          fmt::format("{}{}: {}", refusals_.empty() ? "" : "; ", source.name, reason.what());
    }
  }
  std::stable_sort(provers_.begin(), provers_.end(),
                   [](const Candidate& a, const Candidate& b) { return a.priority > b.priority; });
}

Solution Proving::solution_from(const Matrix& u, const Matrix& multiplier, double value) const {
  const Index r = roots_.size();
  const Matrix members = u * roots_.asDiagonal();
  Solution solution{.value = value,
                    .seed = options_.seed,
                    .weights = members.rowwise().squaredNorm(),
                    .coordinates = Matrix::Zero(u.rows(), subject_.rank()),
                    .witness = Matrix::Zero(subject_.rank(), subject_.rank())};
  solution.coordinates.leftCols(r) = unit_rows(members);
  const RealVector inverse = roots_.cwiseInverse();
  const Matrix w = inverse.asDiagonal() * multiplier.transpose() * inverse.asDiagonal();
  solution.witness.topLeftCorner(r, r) = 0.5 * (w + w.adjoint());
  return solution;
}

void Proving::keep_if_better(const ProverSource& source, Outcome& outcome) {
  if (!outcome.witness.allFinite() || !outcome.violators.allFinite()) {
    throw ComputeError(source.label + " gave a number that is NaN or infinite");
  }
  if (outcome.witness.size() == 0) return;
  if (outcome.witness != outcome.witness.adjoint()) {
    throw ComputeError(source.label + " gave a witness that is not exactly Hermitian");
  }
  Proof proof{source.name, subject_.eigenvalues, subject_.basis, std::move(outcome.witness),
              std::move(outcome.certificate)};
  if (!best_ || proof.bound() > best_->bound()) best_ = std::move(proof);
}

/// Whoever asks for one prover, or for the whole space, wants its witness and not only a bound.
bool Proving::needs_no_search(double value, double accuracy) const {
  const bool any_bound_will_do = !options_.whole_space && options_.provers.size() > 1;
  const double enough = value - meeting_distance * accuracy;
  return (best_ && best_->bound() >= enough) || (any_bound_will_do && own_bound_ >= enough);
}

std::optional<std::string> Proving::shortfall(double value, double accuracy) const {
  if (refusals_.empty() || (best_ && (searched_ || monitor_.stopped())) ||
      needs_no_search(value, accuracy))
    return std::nullopt;
  return fmt::format("no prover applies{}: {}", best_ ? " but " + best_->prover : "", refusals_);
}

Matrix Proving::run(const Matrix& u, const Matrix& multiplier, double value, double accuracy,
                    bool may_descend) {
  // After a prover has come this close, a second one would spend its time for nothing.
  const double close_enough = std::max(100 * accuracy, 1e-5 * std::abs(value));
  Solution solution = solution_from(u, multiplier, value);
  solution.accuracy = accuracy;
  solution.may_descend = may_descend;
  for (const Candidate& prover : provers_) {
    const double so_far = best_ ? best_->bound() : -HUGE_VAL;
    const bool instant = prover.priority >= instant_priority;
    if (monitor_.stopped() ||
        value - so_far <= (searched_ ? close_enough : meeting_distance * accuracy) ||
        (!instant && needs_no_search(value, accuracy)))
      break;
    searched_ = searched_ || !instant;
    subject_.progress = [&, so_far](double bound) {
      Progress progress{.value = value, .cardinality = u.rows(), .prover = prover.source->name};
      if (std::max(bound, so_far) > -HUGE_VAL) progress.lower_bound = std::max(bound, so_far);
      return monitor_.go_on(progress);
    };
    Outcome outcome;
    try {
      outcome = prover.instance->prove(subject_, solution);
    } catch (const Decline& reason) {
      refusals_ += fmt::format("{}{}: {}", refusals_.empty() ? "" : "; ", prover.source->name,
                               reason.what());
    }
    keep_if_better(*prover.source, outcome);
    if (!may_descend || outcome.violators.size() == 0) continue;
    const Matrix rows =
        outcome.violators.leftCols(roots_.size()) * roots_.cwiseInverse().asDiagonal();
    return unit_rows(rows);
  }
  return {};
}

}  // namespace qroof::roof
