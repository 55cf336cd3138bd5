#include "engine/analysis/partial/expectations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <qroof/facts.hpp>
#include <qroof/rounding.hpp>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof {
namespace {

/// A mixture holds many kets, and its descent sixty copies of them.
constexpr Index most_measured_qubits = 16;
/// Sums of squares of such numbers neither overflow nor underflow.
constexpr double largest_measured_number = 1e100;

bool is_moderate(double x) { return std::abs(x) <= largest_measured_number; }

Index levels_of_string(const std::string& letters) {
  if (letters.empty() || std::ssize(letters) > most_measured_qubits) {
    throw InputError(fmt::format("a Pauli string must have 1 to {} letters, not {}",
                                 most_measured_qubits, letters.size()));
  }
  check_pauli_string(letters, std::ssize(letters));
  return Index{1} << letters.size();
}

}  // namespace

void Expectations::add_mean(Index levels, std::string label, double mean, double error) {
  if (levels < 2) throw InputError(label + " acts on no quantum system");
  if (size() > 0 && levels != dimension) {
    throw InputError(fmt::format("{} has dimension {}, but {} has {}", label, levels,
                                 labels.front(), dimension));
  }
  if (size() == most_expectations) {
    throw InputError(fmt::format("there are more than {} means", most_expectations));
  }
  if (!is_moderate(mean)) throw InputError("the mean of " + label + " is not finite, or too large");
  if (!(error >= 0) || !is_moderate(error)) {
    throw InputError(
        fmt::format("the error of {} must be finite and at least 0, not {}", label, error));
  }
  dimension = levels;
  labels.push_back(std::move(label));
  means.push_back(mean);
  errors.push_back(error);
}

void Expectations::add_paulis(const std::vector<PauliTerm>& terms, double mean, double error) {
  if (terms.empty()) throw InputError("a sum of Pauli strings has no terms");
  const PauliTerm& first = terms.front();
  const Index levels = levels_of_string(first.letters);
  for (const PauliTerm& term : terms) {
    check_pauli_string(term.letters, std::ssize(first.letters));
    if (!is_moderate(term.coefficient)) {
      throw InputError("the coefficient of " + term.letters + " is not finite, or too large");
    }
  }
  const bool plain = terms.size() == 1 && std::abs(first.coefficient) == 1;
  add_mean(levels,
           plain ? (first.coefficient < 0 ? "-" : "") + first.letters
                 : fmt::format("operator {}", size()),
           mean, error);
  if (dims.empty()) dims.assign(first.letters.size(), 2);
  for (const PauliTerm& term : terms) {
    strings.push_back(term.letters);
    string_coefficients.push_back(term.coefficient);
    string_owners.push_back(size() - 1);
  }
}

void Expectations::add_fidelity(const Vector& ket, double mean, double error) {
  // As for a state: rounded digits pass in silence.
  constexpr double rounded_norm = 1e-6;
  const std::string label = fmt::format("fidelity {}", size());
  const double norm = ket.norm();
  if (!std::isnormal(norm * norm))
    throw InputError("the ket of " + label + " is zero or not finite");
  add_mean(ket.size(), label, mean, error);
  if (std::abs(norm - 1) > rounded_norm) {
    warnings.push_back(
        fmt::format("the ket of {} has the norm {:.6g}, and was normalised", label, norm));
  }
  kets.emplace_back(ket * (1 / norm));
  ket_owners.push_back(size() - 1);
}

void Expectations::add_operator(const Matrix& hermitian, double mean, double error) {
  constexpr double rounded_entries = 1e-6;
  const std::string label = fmt::format("operator {}", size());
  if (hermitian.rows() != hermitian.cols()) throw InputError(label + " is not square");
  if (!is_moderate(hermitian.norm())) throw InputError(label + " is not finite, or too large");
  Matrix exact = rounding::hermitian_part(hermitian);
  if ((exact - hermitian).norm() > rounded_entries * hermitian.norm()) {
    throw InputError(label + " is not Hermitian");
  }
  add_mean(exact.rows(), label, mean, error);
  matrices.push_back(std::move(exact));
  matrix_owners.push_back(size() - 1);
}

void Expectations::check() const {
  const auto require = [](bool holds, const char* what) {
    if (!holds)
      throw InputError(fmt::format("the {} of the expectation values are malformed", what));
  };
  const auto owned = [&](const std::vector<Index>& owners, std::size_t parts) {
    return owners.size() == parts &&
           std::ranges::all_of(owners, [&](Index j) { return j >= 0 && j < size(); });
  };
  if (means.empty()) throw InputError("there are no expectation values");
  require(size() <= most_expectations && std::ranges::all_of(means, is_moderate), "means");
  require(labels.size() == means.size(), "labels");
  require(errors.size() == means.size(), "errors");
  for (const double error : errors) require(error >= 0 && is_moderate(error), "errors");
  require(owned(string_owners, strings.size()) && string_coefficients.size() == strings.size() &&
              std::ranges::all_of(string_coefficients, is_moderate),
          "Pauli strings");
  for (const std::string& letters : strings) {
    require(levels_of_string(letters) == dimension, "Pauli strings");
  }
  require(owned(ket_owners, kets.size()), "kets");
  for (const Matrix& ket : kets) {
    require(ket.rows() == dimension && ket.cols() == 1 &&
                std::abs(ket.norm() - 1) <= facts::ket_rounding(dimension),
            "kets");
  }
  require(owned(matrix_owners, matrices.size()), "operators");
  for (const Matrix& a : matrices) {
    require(
        a.rows() == dimension && a.cols() == dimension && is_moderate(a.norm()) && a == a.adjoint(),
        "operators");
  }
}

Expectations reverse_subsystems(Expectations data, const Dims& dims) {
  if (!data.strings.empty() && dims != Dims(dims.size(), 2)) {
    throw InputError("Pauli strings can be reversed only if each subsystem is one qubit");
  }
  for (std::string& letters : data.strings) {
    std::ranges::reverse(letters);
  }
  for (Matrix& ket : data.kets) ket = reverse_subsystems(ket, dims);
  for (Matrix& a : data.matrices) a = reverse_subsystems(a, dims);
  return data;
}

}  // namespace qroof
