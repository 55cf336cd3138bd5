#include "engine/analysis/counts/effects.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <qroof/host.hpp>
#include <string>

#include "engine/analysis/counts/readout.hpp"
#include "engine/core/base/errors.hpp"

namespace qroof::counts {
namespace {

void check_outcomes(const Counts& counts) {
  // Sums of such counts are still exact in a double.
  constexpr double largest_total = 1e15;
  if (counts.dimension() < 2) throw InputError("there are no outcomes of a quantum system");
  if (!counts.dims.empty()) check_dims(counts.dims, counts.dimension());
  const std::string remedy =
      fmt::format("; {} gives the state of some of the subsystems", option_name("trace_out"));
  if (counts.outcomes.front().kets.rows() == 0) {
    throw InputError(fmt::format("counts of dimension {} are too large to fit{}{}",
                                 counts.dimension(), remedy,
                                 counts.partial ? "" : advice_for_few_settings()));
  }
  // Below this dimension it is quick to work out what is missing.
  constexpr Index quickly_analysed = 32;
  const Index needed = counts.dimension() * counts.dimension();
  if (!counts.partial && counts.dimension() > quickly_analysed &&
      std::ssize(counts.outcomes) < needed) {
    throw InputError(fmt::format(
        "{} outcomes do not determine a state of dimension {}, which takes at least {}{}{}",
        counts.outcomes.size(), counts.dimension(), needed, remedy, advice_for_few_settings()));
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
    if (!(outcome.background >= 0 && outcome.background <= largest_total)) {
      refuse(fmt::format("the accidentals {} are negative or too large", outcome.background));
    }
    total += outcome.count;
  }
  if (total == 0) throw InputError("all counts are zero");
  if (total > largest_total) {
    throw InputError(fmt::format("the counts add up to more than {:g}", largest_total));
  }
}

}  // namespace

std::string advice_for_few_settings() {
  return fmt::format("; {} gives the least roof of the states that fit",
                     option_name("partial", true));
}

Effects::Effects(const Counts& counts) : weights_(counts.outcomes.size()) {
  check_outcomes(counts);
  readout_ = whole_readout(counts);
  for (Index i = 0; i < weights_.size(); ++i) weights_(i) = counts.outcomes[i].kets.squaredNorm();
  const std::vector<Matrix> operators = readout_.size() > 0 && counts.has_letters()
                                            ? bases_of_letters(counts)
                                            : stated_operators(counts);
  firsts_ = {0};
  for (const Matrix& kets : operators) firsts_.push_back(firsts_.back() + kets.cols());
  kets_.resize(counts.dimension(), firsts_.back());
  for (std::size_t j = 0; j < operators.size(); ++j) {
    kets_.middleCols(firsts_[j], operators[j].cols()) = operators[j];
  }
}

// A misread photon may come from a projector that the data do not list, so each basis is completed.
std::vector<Matrix> Effects::bases_of_letters(const Counts& counts) {
  constexpr double rounding = 1e-12;
  const Index d = counts.dimension();
  std::vector<Matrix> operators;
  std::map<std::string, Index> first_slots;
  for (const CountedOutcome& outcome : counts.outcomes) {
    const auto [setting, index] = pauli_outcome(outcome.letters);
    const auto [entry, is_new] = first_slots.emplace(setting, std::ssize(operators));
    for (Index j = 0; is_new && j < d; ++j) {
      operators.emplace_back(polarisation_ket(polarisation_label(setting, j)));
    }
    slots_.push_back(entry->second + index);
    const double overlap = std::norm(operators[slots_.back()].col(0).dot(outcome.kets.col(0)));
    if (overlap < (1 - rounding) * outcome.kets.squaredNorm()) {
      throw InputError(
          fmt::format("outcome {}: its ket is not that of its letters", outcome.label));
    }
  }
  return operators;
}

std::vector<Matrix> Effects::stated_operators(const Counts& counts) {
  constexpr double rounded_entries = 1e-2;
  const Index d = counts.dimension();
  std::vector<Matrix> operators;
  slots_.resize(counts.outcomes.size());
  for (const std::vector<Index>& members : outcomes_by_setting(counts)) {
    Matrix missing = Matrix::Identity(d, d);
    for (const Index i : members) {
      slots_[i] = std::ssize(operators);
      const Matrix& kets = operators.emplace_back(counts.outcomes[i].kets / std::sqrt(weights_(i)));
      if (readout_.size() > 0) multiply(kets, kets, missing, Product::adjoint_b | Product::add, -1);
    }
    if (readout_.size() > 0 && missing.norm() > rounded_entries) {
      throw InputError(fmt::format(
          "a readout calibration needs each setting to be a basis, and that of {} is none",
          counts.outcomes[members.front()].label));
    }
  }
  return operators;
}

void Effects::divide_weights(const std::vector<Index>& outcomes, double divisor) {
  for (const Index i : outcomes) weights_(i) /= divisor;
}

Matrix Effects::sum_of(const std::vector<Index>& outcomes) const {
  const Index d = dimension();
  std::map<Index, double> coefficients;
  for (const Index i : outcomes) {
    if (readout_.size() == 0) coefficients[slots_[i]] += weights_(i);
    const Index read = slots_[i] % d;
    for (Index j = 0; j < readout_.cols(); ++j) {
      coefficients[slots_[i] - read + j] += weights_(i) * readout_(read, j);
    }
  }
  Matrix sum = Matrix::Zero(d, d);
  for (const auto& [j, coefficient] : coefficients) {
    const Matrix kets = kets_.middleCols(firsts_[j], firsts_[j + 1] - firsts_[j]);
    multiply(kets, kets, sum, Product::adjoint_b | Product::add, coefficient);
  }
  return sum;
}

RealVector Effects::gather(const RealVector& of_columns) const {
  RealVector of_slots(std::ssize(firsts_) - 1);
  for (Index j = 0; j < of_slots.size(); ++j) {
    of_slots(j) = of_columns.segment(firsts_[j], firsts_[j + 1] - firsts_[j]).sum();
  }
  for (Index j = 0, d = readout_.rows(); d > 0 && j < of_slots.size(); j += d) {
    of_slots.segment(j, d) = readout_.lazyProduct(of_slots.segment(j, d)).eval();
  }
  RealVector result = weights_;
  for (Index i = 0; i < result.size(); ++i) result(i) *= of_slots(slots_[i]);
  return result;
}

void Effects::scale_columns(const RealVector& x, Matrix& columns) const {
  RealVector of_slots = RealVector::Zero(std::ssize(firsts_) - 1);
  for (Index i = 0; i < x.size(); ++i) of_slots(slots_[i]) += weights_(i) * x(i);
  for (Index j = 0, d = readout_.rows(); d > 0 && j < of_slots.size(); j += d) {
    of_slots.segment(j, d) = readout_.transpose().lazyProduct(of_slots.segment(j, d)).eval();
  }
  for (Index j = 0; j < of_slots.size(); ++j) {
    for (Index column = firsts_[j]; column < firsts_[j + 1]; ++column) {
      RealVectorView(as_doubles(&columns(0, column)), 2 * columns.rows()) *= of_slots(j);
    }
  }
}

RealVector Effects::rates(const Matrix& a) const {
  Matrix images;
  multiply(a, kets_, images);
  RealVector of_columns(kets_.cols());
  for (Index j = 0; j < kets_.cols(); ++j) of_columns(j) = kets_.col(j).dot(images.col(j)).real();
  return gather(of_columns);
}

Matrix Effects::combine(const RealVector& x) const {
  Matrix weighted = kets_;
  scale_columns(x, weighted);
  Matrix sum;
  multiply(kets_, weighted, sum, Product::adjoint_b);
  return sum;
}

RealVector Effects::rates_of_factor(const Matrix& t, Matrix& amplitudes) const {
  multiply(Matrix(t.adjoint()), kets_, amplitudes);
  RealVector of_columns(kets_.cols());
  for (Index j = 0; j < kets_.cols(); ++j) {
    of_columns(j) =
        RealVectorView(as_doubles(&amplitudes(0, j)), 2 * amplitudes.rows()).squaredNorm();
  }
  return gather(of_columns);
}

Matrix Effects::combine_with_factor(const RealVector& x, Matrix& amplitudes) const {
  scale_columns(x, amplitudes);
  Matrix product;
  multiply(kets_, amplitudes, product, Product::adjoint_b);
  return product;
}

}  // namespace qroof::counts
