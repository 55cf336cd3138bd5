// Simulated tomography. It draws its shots with none of the engine's code.
#pragma once

#include <algorithm>
#include <random>
#include <string>
#include <vector>

#include "engine/analysis/counts/counts.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::test {

/// Every word of n letters.
inline std::vector<std::string> words_over(const std::string& letters, Index n) {
  if (n == 0) return {""};
  std::vector<std::string> words;
  for (const std::string& start : words_over(letters, n - 1)) {
    for (const char letter : letters) words.push_back(start + letter);
  }
  return words;
}

/// tr AB for Hermitian matrices.
inline double expectation(const Matrix& a, const Matrix& b) {
  return a.conjugate().cwiseProduct(b).sum().real();
}

inline double rate_of(const Matrix& ket, const Matrix& rho) {
  return std::max(0.0, expectation(as_density_matrix(ket), rho));
}

inline Matrix noisy(const Matrix& state, double noise) {
  const Index d = state.rows();
  return (1 - noise) * as_density_matrix(state) +
         noise / static_cast<double>(d) * Matrix::Identity(d, d);
}

/// The same number of shots in each Pauli setting.
inline Counts pauli_experiment(const Matrix& rho, Index qubits, long shots, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  Counts counts{.dims = Dims(qubits, 2), .one_rate = false};
  Index index = 0;
  for (const std::string& setting : words_over("XYZ", qubits)) {
    long left = shots;
    double chance_left = 1;
    for (Index outcome = 0; outcome < rho.rows(); ++outcome) {
      const std::string label = polarisation_label(setting, outcome);
      const Matrix ket = polarisation_ket(label);
      const double chance = rate_of(ket, rho);
      const long count = outcome + 1 == rho.rows() || chance >= chance_left
                             ? left
                             : std::binomial_distribution<long>(left, chance / chance_left)(engine);
      left -= count;
      chance_left -= chance;
      counts.outcomes.push_back({label, ket, static_cast<double>(count), index});
    }
    ++index;
  }
  return counts;
}

/// Poisson counts behind the projectors over H, V, D and R, which form no complete measurement,
/// with integration times of 1, 2 and 3 in turn.
inline Counts photon_experiment(const Matrix& rho, Index qubits, long rate, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  Counts counts{.dims = Dims(qubits, 2)};
  for (const std::string& label : words_over("HVDR", qubits)) {
    const auto time = static_cast<double>(1 + counts.outcomes.size() % 3);
    const Matrix ket = std::sqrt(time) * polarisation_ket(label);
    const double mean = static_cast<double>(rate) * rate_of(ket, rho);
    const long count = mean > 0 ? std::poisson_distribution<long>(mean)(engine) : 0;
    counts.outcomes.push_back({label, ket, static_cast<double>(count)});
  }
  return counts;
}

}  // namespace qroof::test
