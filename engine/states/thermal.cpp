#include "engine/states/thermal.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "engine/core/base/errors.hpp"
#include "engine/core/roof/spectrum.hpp"
#include "engine/states/families.hpp"
#include "engine/states/levels.hpp"

namespace qroof {

void check_pauli_string(const std::string& letters, Index n) {
  if (letters.empty() || letters.find_first_not_of("IXYZ") != std::string::npos) {
    throw InputError(fmt::format("'{}' is no Pauli string: use the letters I, X, Y, Z", letters));
  }
  if (static_cast<Index>(letters.size()) != n) {
    throw InputError(
        fmt::format("the Pauli string '{}' needs a letter for each of the {} qubits", letters, n));
  }
}

Matrix pauli_sum(const std::vector<PauliTerm>& terms) {
  if (terms.empty()) throw InputError("there is no Pauli term");
  const auto n = static_cast<Index>(terms[0].letters.size());
  for (const PauliTerm& term : terms) check_pauli_string(term.letters, n);
  const Index size = total_dimension(equal_dims(n));
  Matrix sum = Matrix::Zero(size, size);
  for (const PauliTerm& term : terms) {
    for (Index col = 0; col < size; ++col) {
      Index row = col;
      Complex entry = term.coefficient;
      Index bit = size;
      for (const char letter : term.letters) {
        bit /= 2;
        if (letter == 'X' || letter == 'Y') row ^= bit;
        if (letter == 'Y') entry *= Complex(0, 1);
        if ((letter == 'Y' || letter == 'Z') && (col & bit) != 0) entry = -entry;
      }
      sum(row, col) += entry;
    }
  }
  return sum;
}

void check_hamiltonian(const Matrix& hamiltonian) {
  if (hamiltonian.size() == 0 || hamiltonian.rows() != hamiltonian.cols()) {
    throw InputError(fmt::format("the Hamiltonian is {} × {}, not square", hamiltonian.rows(),
                                 hamiltonian.cols()));
  }
  const double scale = hamiltonian.norm();
  if (!std::isfinite(scale)) throw InputError("the Hamiltonian has a NaN or too large an entry");
  const double defect = Matrix(hamiltonian - hamiltonian.adjoint()).norm();
  if (defect > 1e-6 * scale) {
    throw InputError(fmt::format("the Hamiltonian is not Hermitian: ‖H − H†‖ = {:.3g}", defect));
  }
}

Matrix thermal_state(const Matrix& hamiltonian, double temperature) {
  require_within("temperature", temperature, 0, std::numeric_limits<double>::infinity());
  check_hamiltonian(hamiltonian);
  states::Levels levels = states::all_levels(hamiltonian);
  Spectrum gibbs;
  gibbs.values = levels.boltzmann_weights(temperature);
  gibbs.vectors = std::move(levels.kets);
  return gibbs.density_matrix();
}

}  // namespace qroof
