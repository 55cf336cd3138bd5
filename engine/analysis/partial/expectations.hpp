// A few measured expectation values:
//
//   qroof::Expectations data;
//   data.add_paulis({{1, "XX"}}, 0.9, 0.02);
//   data.add_fidelity(bell, 0.85);
#pragma once

#include <string>
#include <vector>

#include "engine/core/base/types.hpp"
#include "engine/states/thermal.hpp"

namespace qroof {

/// The fit of n means solves n × n systems. So many cover all the strings of five qubits.
inline constexpr Index most_expectations = 1024;

/// Plain arrays, which a result can carry and an archive can hold. Each part of an operator names
/// its owner, the index of its mean. The operator is the sum of its parts.
struct Expectations {
  Index dimension = 0;
  Dims dims{};  ///< empty if the data do not say
  std::vector<std::string> labels{};
  std::vector<double> means{};
  std::vector<double> errors{};  ///< the true mean may lie anywhere within this

  std::vector<std::string> strings{};
  std::vector<double> string_coefficients{};
  std::vector<Index> string_owners{};
  std::vector<Matrix> kets{};  ///< d × 1 and of norm 1, each for its projector
  std::vector<Index> ket_owners{};
  std::vector<Matrix> matrices{};
  std::vector<Index> matrix_owners{};

  std::vector<std::string> warnings{};

  [[nodiscard]] Index size() const { return std::ssize(means); }

  /// Each throws an InputError for an operator or a number that cannot be right.
  void add_paulis(const std::vector<PauliTerm>& terms, double mean, double error = 0);
  void add_fidelity(const Vector& ket, double mean, double error = 0);
  void add_operator(const Matrix& hermitian, double mean, double error = 0);

  /// Throws an InputError unless the arrays fit together, as those of a damaged file may not.
  void check() const;

 private:
  void add_mean(Index levels, std::string label, double mean, double error);
};

/// As `reverse_subsystems` does to a state.
Expectations reverse_subsystems(Expectations data, const Dims& dims);

}  // namespace qroof
