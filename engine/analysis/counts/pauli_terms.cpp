#include "engine/analysis/counts/pauli_terms.hpp"

#include <algorithm>
#include <cmath>

namespace qroof {
namespace {

/// A = 1 ⊗ A_I + X ⊗ A_X + Y ⊗ A_Y + Z ⊗ A_Z, and so on for each of these.
void expand_first_qubit(const Matrix& a, const std::string& letters, double negligible,
                        std::vector<PauliTerm>& terms) {
  const Index half = a.rows() / 2;
  if (half == 0) {
    if (std::abs(a(0).real()) > negligible) terms.push_back({a(0).real(), letters});
    return;
  }
  const auto part = [&](char letter, Index column, Complex upper, Complex lower) {
    expand_first_qubit(
        upper * a.block(0, column, half, half) + lower * a.block(half, half - column, half, half),
        letters + letter, negligible, terms);
  };
  part('I', 0, 0.5, 0.5);
  part('X', half, 0.5, 0.5);
  part('Y', half, {0, 0.5}, {0, -0.5});
  part('Z', 0, 0.5, -0.5);
}

}  // namespace

bool all_qubits(const Dims& dims) {
  return std::all_of(dims.begin(), dims.end(), [](Index d) { return d == 2; });
}

std::vector<PauliTerm> pauli_terms(const Matrix& a, double negligible) {
  std::vector<PauliTerm> terms;
  expand_first_qubit(a, "", negligible, terms);
  return terms;
}

}  // namespace qroof
