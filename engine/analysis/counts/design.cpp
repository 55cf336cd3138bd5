#include "engine/analysis/counts/design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>
#include <utility>

#include "engine/analysis/counts/pauli_terms.hpp"
#include "engine/analysis/counts/readout.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/roof/random.hpp"

namespace qroof::counts {
namespace {

/// The Pauli strings that lie most in `unseen`, as the end of a message.
std::string name_unseen(const Matrix& unseen, const Counts& counts) {
  constexpr std::size_t most_named = 6;
  if (counts.dims.empty() || !all_qubits(counts.dims)) return "";
  const std::vector<PauliTerm> terms = pauli_terms(unseen, 1e-3 * unseen.cwiseAbs().maxCoeff());
  std::string names;
  for (std::size_t i = 0; i < std::min(terms.size(), most_named); ++i) {
    names += (i > 0 ? ", " : "") + terms[i].letters;
  }
  if (terms.size() > most_named) names += fmt::format(" and {} more", terms.size() - most_named);
  return ": they leave open the expectation of " + names;
}

}  // namespace

double overlap(const Matrix& a, const Matrix& b) {
  return ConstRealVectorView(as_doubles(a.data()), 2 * a.size())
      .dot(ConstRealVectorView(as_doubles(b.data()), 2 * b.size()));
}

Design::Design(const Counts& counts)
    : effects_(counts),
      counts_(counts.outcomes.size()),
      background_(counts.outcomes.size()),
      partial_(counts.partial) {
  for (Index i = 0; i < counts_.size(); ++i) {
    counts_(i) = counts.outcomes[i].count;
    background_(i) = counts.outcomes[i].background;
  }
  form_groups(counts);
  partial_ ? require_known_rate() : require_complete(counts);
  add_background(counts);
}

Design::Design(RealVector counts, Index outcomes_of_setting)
    : counts_(std::move(counts)), partial_(true) {
  for (Index i = 0; i < counts_.size(); ++i) {
    if (i % outcomes_of_setting == 0) groups_.emplace_back();
    groups_.back().push_back(i);
  }
}

void Design::form_groups(const Counts& counts) {
  // With one rate there is an exact model to fall back on. Without, allow for rounded entries.
  const double complete_within = counts.one_rate ? 1e-9 : 1e-2;
  const auto d = static_cast<double>(dimension());
  for (const std::vector<Index>& members : outcomes_by_setting(counts)) {
    const Matrix sum = effects_.sum_of(members);
    const double exposure = sum.trace().real() / d;
    const double defect = (sum / exposure - Matrix::Identity(dimension(), dimension())).norm();
    if (defect <= complete_within) {
      groups_.push_back(members);
      exposures_.push_back(exposure);
      defect_ = std::max(defect_, defect);
      continue;
    }
    if (!counts.one_rate) {
      throw InputError(
          fmt::format("the outcomes of the setting of {} do not add up to the identity",
                      counts.outcomes[members.front()].label));
    }
    groups_are_settings_ = false;
    groups_.assign(1, {});
    for (Index i = 0; i < counts_.size(); ++i) groups_[0].push_back(i);
    exposures_ = {weights().sum() / d};
    defect_ = 0;
    break;
  }
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    if (!std::isnormal(exposures_[g])) throw InputError("the measurement operators are too large");
    effects_.divide_weights(groups_[g], exposures_[g]);
  }
}

void Design::add_background(const Counts& counts) {
  // By chance a group may have fewer counts than accidentals, but not by this many deviations.
  constexpr double deviations = 6;
  // Such a group keeps a little signal, so that the fit stays determined.
  constexpr double largest_share = 0.99;
  has_background_ = background_.sum() > 0;
  const auto refuse = [](const std::string& where, double expected, double seen) {
    throw InputError(fmt::format(
        "{} has {:.6g} counts, where {:.6g} accidentals alone are expected; check the window, the "
        "times and their units",
        where, seen, expected));
  };
  if (background_.sum() >= counts_.sum())
    refuse("the experiment", background_.sum(), counts_.sum());
  const RealVector expected = group_totals(background_);
  const RealVector seen = group_totals(counts_);
  accidental_chances_.resize(counts_.size());
  for (Index i = 0; i < counts_.size(); ++i) {
    if (seen(i) < expected(i) - deviations * std::sqrt(expected(i))) {
      refuse("the setting of " + counts.outcomes[i].label, expected(i), seen(i));
    }
    accidental_chances_(i) =
        expected(i) > 0 ? background_(i) / std::max(seen(i), expected(i) / largest_share) : 0;
  }
  signal_shares_ = 1 - group_totals(accidental_chances_).array();
}

void Design::require_complete(const Counts& counts) const {
  // The measurements determine every state if a random matrix can be rebuilt from its rates. One
  // missing direction leaves about 1/d of it out.
  constexpr double rebuilt_within = 1e-6;
  RealVector weights = rates(Matrix::Identity(dimension(), dimension())).cwiseInverse().cwiseAbs2();
  // Poisson counts may be zero by chance, but a setting without shots was not measured.
  const RealVector totals = group_totals(counts_);
  for (Index i = 0; i < weights.size(); ++i) {
    if (!counts.one_rate && totals(i) == 0) weights(i) = 0;
  }
  Matrix probe = Random(1).gaussian(dimension(), dimension());
  probe += Matrix(probe.adjoint());
  const Matrix unseen = probe - solve(weights, combine(weights.cwiseProduct(rates(probe))));
  if (unseen.norm() <= rebuilt_within * probe.norm()) return;
  throw InputError(fmt::format("the settings{} do not determine the state{}{}",
                               counts.readout.empty() ? "" : ", with this readout,",
                               name_unseen(unseen, counts), advice_for_few_settings()));
}

// Without the identity in their span, the counts cannot tell a weak source from a state that the
// detectors seldom see.
void Design::require_known_rate() const {
  constexpr double rebuilt_within = 1e-6;
  if (groups_are_settings_) return;
  const Matrix identity = Matrix::Identity(dimension(), dimension());
  const RealVector weights = rates(identity).cwiseInverse().cwiseAbs2();
  const Matrix rebuilt = combine(weights.cwiseProduct(rates(solve(weights, identity))));
  if ((rebuilt - identity).norm() <= rebuilt_within * identity.norm()) return;
  throw InputError(
      "the outcomes do not tell the rate of the source: count all the outcomes of at least one "
      "basis");
}

// The trace of the projector on the possible rates, from random signs (Hutchinson).
double Design::measured_directions() const {
  constexpr int probes = 8;
  const Index n = counts_.size();
  const RealVector roots = weights().cwiseInverse();
  Random random(1);
  double trace = 0;
  for (int probe = 0; probe < probes; ++probe) {
    RealVector signs(n);
    for (double& sign : signs) sign = random.below(2) == 0 ? 1 : -1;
    const RealVector pull = roots.cwiseProduct(signs);
    trace += pull.dot(rates(solve(roots.cwiseAbs2(), combine(pull))));
  }
  return trace / probes;
}

RealVector Design::group_totals(const RealVector& x) const {
  RealVector totals(x.size());
  for (const std::vector<Index>& members : groups_) {
    double total = 0;
    for (const Index i : members) total += x(i);
    for (const Index i : members) totals(i) = total;
  }
  return totals;
}

RealVector Design::with_accidentals(RealVector signal) const {
  if (!has_background_) return signal;
  return signal_shares_.cwiseProduct(signal) +
         accidental_chances_.cwiseProduct(group_totals(signal));
}

RealVector Design::signal_coefficients(const RealVector& weights) const {
  if (!has_background_) return weights;
  return signal_shares_.cwiseProduct(weights) +
         group_totals(accidental_chances_.cwiseProduct(weights));
}

RealVector Design::rates(const Matrix& a) const { return with_accidentals(effects_.rates(a)); }

RealVector Design::probabilities(const Matrix& rho) const {
  const RealVector unnormalised = rates(rho).cwiseMax(0.0);
  return unnormalised.cwiseQuotient(group_totals(unnormalised));
}

Matrix Design::combine(const RealVector& weights) const {
  return effects_.combine(signal_coefficients(weights));
}

RealVector Design::rates_of_factor(const Matrix& t, Matrix& amplitudes) const {
  return with_accidentals(effects_.rates_of_factor(t, amplitudes));
}

Matrix Design::combine_with_factor(const RealVector& weights, Matrix& amplitudes) const {
  return effects_.combine_with_factor(signal_coefficients(weights), amplitudes);
}

Matrix Design::solve(const RealVector& weights, const Matrix& a) const {
  constexpr double tolerance = 1e-13;
  // Exact arithmetic needs d² steps; rounding costs several times that on a poor design.
  const Index most_steps = 40 * a.size();
  Matrix y = Matrix::Zero(a.rows(), a.cols());
  Matrix best = y;
  Matrix residual = 0.5 * (a + a.adjoint());
  Matrix direction = residual;
  double square = overlap(residual, residual);
  double least = square;
  const double goal = tolerance * tolerance * square;
  for (Index step = 0; step < most_steps && square > goal; ++step) {
    Cancellation::throw_if_requested();
    Matrix image = combine(weights.cwiseProduct(rates(direction)));
    image = 0.5 * (image + Matrix(image.adjoint()));
    const double length = square / overlap(direction, image);
    if (!(length > 0 && std::isfinite(length))) break;
    y += length * direction;
    residual -= length * image;
    const double before = std::exchange(square, overlap(residual, residual));
    direction = residual + square / before * direction;
    if (square < least) {
      least = square;
      best = y;
    }
  }
  return best;
}

}  // namespace qroof::counts
