#include "engine/analysis/counts/design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <qroof/host.hpp>
#include <utility>

#include "engine/analysis/counts/pauli_terms.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/roof/random.hpp"

namespace qroof::counts {
namespace {

void check_outcomes(const Counts& counts) {
  // Sums of such counts are still exact in a double.
  constexpr double largest_total = 1e15;
  if (counts.dimension() < 2) throw InputError("there are no outcomes of a quantum system");
  if (!counts.dims.empty()) check_dims(counts.dims, counts.dimension());
  // Below this dimension it is quick to work out what is missing.
  constexpr Index quickly_analysed = 32;
  const Index needed = counts.dimension() * counts.dimension();
  if (counts.dimension() > quickly_analysed && std::ssize(counts.outcomes) < needed) {
    throw InputError(
        fmt::format("{} outcomes do not determine a state of dimension {}, which takes at least {}",
                    counts.outcomes.size(), counts.dimension(), needed));
  }
  double total = 0;
  for (const CountedOutcome& outcome : counts.outcomes) {
    const auto refuse = [&](const std::string& cause) {
      throw InputError(fmt::format("outcome {}: {}", outcome.label, cause));
    };
    if (outcome.kets.rows() != counts.dimension()) refuse("its dimension is not the first one's");
    const double size = outcome.kets.squaredNorm();
    if (!std::isnormal(size)) refuse("its measurement operator is zero or not finite");
    if (!std::isfinite(outcome.count)) refuse("the count is not finite");
    if (outcome.count < 0) refuse(fmt::format("the count {} is negative", outcome.count));
    total += outcome.count;
  }
  if (total == 0) throw InputError("all counts are zero");
  if (total > largest_total) {
    throw InputError(fmt::format("the counts add up to more than {:g}", largest_total));
  }
}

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

Design::Design(const Counts& counts) : counts_(counts.outcomes.size()) {
  check_outcomes(counts);
  for (Index i = 0; i < counts_.size(); ++i) {
    counts_(i) = counts.outcomes[i].count;
    owners_.insert(owners_.end(), counts.outcomes[i].kets.cols(), i);
  }
  kets_.resize(counts.dimension(), static_cast<Index>(owners_.size()));
  Index column = 0;
  for (const CountedOutcome& outcome : counts.outcomes) {
    kets_.middleCols(column, outcome.kets.cols()) = outcome.kets;
    column += outcome.kets.cols();
  }
  form_groups(counts);
  require_complete(counts);
}

void Design::form_groups(const Counts& counts) {
  // With one rate there is an exact model to fall back on. Without, allow for rounded entries.
  const double complete_within = counts.one_rate ? 1e-9 : 1e-2;
  const auto d = static_cast<double>(dimension());
  std::map<Index, std::vector<Index>> settings;
  for (Index i = 0; i < counts_.size(); ++i) settings[counts.outcomes[i].setting].push_back(i);
  for (const auto& [setting, members] : settings) {
    Matrix sum = Matrix::Zero(dimension(), dimension());
    for (const Index i : members) {
      const Matrix& kets = counts.outcomes[i].kets;
      multiply(kets, kets, sum, Product::adjoint_b | Product::add);
    }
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
    groups_.assign(1, {});
    for (Index i = 0; i < counts_.size(); ++i) groups_[0].push_back(i);
    exposures_ = {overlap(kets_, kets_) / d};
    defect_ = 0;
    break;
  }
  RealVector scales(counts_.size());
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    if (!std::isnormal(exposures_[g])) throw InputError("the measurement operators are too large");
    for (const Index i : groups_[g]) scales(i) = 1 / std::sqrt(exposures_[g]);
  }
  scale_columns(scales, kets_);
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
  throw InputError("the settings do not determine the state" + name_unseen(unseen, counts));
}

void Design::scale_columns(const RealVector& weights, Matrix& columns) const {
  for (Index j = 0; j < columns.cols(); ++j) {
    RealVectorView(as_doubles(&columns(0, j)), 2 * columns.rows()) *= weights(owners_[j]);
  }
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

RealVector Design::rates(const Matrix& a) const {
  Matrix images;
  multiply(a, kets_, images);
  RealVector result = RealVector::Zero(counts_.size());
  for (Index j = 0; j < kets_.cols(); ++j) {
    result(owners_[j]) += kets_.col(j).dot(images.col(j)).real();
  }
  return result;
}

RealVector Design::probabilities(const Matrix& rho) const {
  const RealVector unnormalised = rates(rho).cwiseMax(0.0);
  return unnormalised.cwiseQuotient(group_totals(unnormalised));
}

Matrix Design::combine(const RealVector& weights) const {
  Matrix weighted = kets_;
  scale_columns(weights, weighted);
  Matrix sum;
  multiply(kets_, weighted, sum, Product::adjoint_b);
  return sum;
}

RealVector Design::rates_of_factor(const Matrix& t, Matrix& amplitudes) const {
  multiply(Matrix(t.adjoint()), kets_, amplitudes);
  RealVector result = RealVector::Zero(counts_.size());
  for (Index j = 0; j < kets_.cols(); ++j) {
    result(owners_[j]) +=
        RealVectorView(as_doubles(&amplitudes(0, j)), 2 * amplitudes.rows()).squaredNorm();
  }
  return result;
}

Matrix Design::combine_with_factor(const RealVector& weights, Matrix& amplitudes) const {
  scale_columns(weights, amplitudes);
  Matrix product;
  multiply(kets_, amplitudes, product, Product::adjoint_b);
  return product;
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
