// Hamiltonians and jump operators as a user writes them: terms of Pauli letters, spin letters or
// matrices, each placed on some sites.
#pragma once

#include <vector>

#include "engine/states/described/recipe.hpp"
#include "engine/states/operators.hpp"

namespace qroof::described {

/// The terms of a `hamiltonian`, each as a map of its keys. They keep their paths and lines.
class HamiltonianTerms {
 public:
  explicit HamiltonianTerms(const Value& hamiltonian);

  /// Whether a term depends on how the system is split into sites.
  [[nodiscard]] bool need_sites() const;
  /// The qubits of the first Pauli string, or else one site as large as the first matrix.
  [[nodiscard]] Dims implied_dims(MatrixFiles& files) const;
  [[nodiscard]] bool have_pauli_strings() const;
  /// `recipe` comes to depend on the files that are read.
  states::OperatorSum sum(const Dims& dims, MatrixFiles& files, Recipe& recipe) const;

 private:
  void add(const Value& term);
  void add_short_form(const Value& term, const std::string& key);

  std::vector<std::unique_ptr<Node>> long_forms_;
  std::vector<Value> terms_;
};

/// Each operator of one entry of `jumps`, times the root of its rate.
std::vector<states::OperatorSum> read_jumps(const Value& jump, MatrixFiles& files, Recipe& recipe);

}  // namespace qroof::described
