// Simulated tomography. It draws its shots with none of the engine's code.
#pragma once

#include <algorithm>
#include <functional>
#include <numbers>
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

/// Changes the probabilities of a Pauli setting's outcomes.
using Fault = std::function<void(const std::string& setting, RealVector& chances)>;

inline RealVector multinomial(const RealVector& chances, long shots, std::mt19937_64& engine) {
  RealVector counts(chances.size());
  double chance_left = 1;
  for (Index i = 0; i < chances.size(); ++i) {
    const long count =
        i + 1 == chances.size() || chances(i) >= chance_left
            ? shots
            : std::binomial_distribution<long>(shots, chances(i) / chance_left)(engine);
    shots -= count;
    chance_left -= chances(i);
    counts(i) = static_cast<double>(count);
  }
  return counts;
}

/// The same number of shots in each Pauli setting: those listed, or else all.
inline Counts faulty_experiment(const Matrix& rho, Index qubits, long shots, std::uint64_t seed,
                                const Fault& fault, const std::vector<std::string>& settings = {}) {
  std::mt19937_64 engine(seed);
  Counts counts{.dims = Dims(qubits, 2), .one_rate = false};
  Index index = 0;
  for (const std::string& setting : settings.empty() ? words_over("XYZ", qubits) : settings) {
    RealVector chances(rho.rows());
    for (Index outcome = 0; outcome < rho.rows(); ++outcome) {
      chances(outcome) = rate_of(polarisation_ket(polarisation_label(setting, outcome)), rho);
    }
    if (fault) fault(setting, chances);
    const RealVector seen = multinomial(chances, shots, engine);
    for (Index outcome = 0; outcome < rho.rows(); ++outcome) {
      const std::string label = polarisation_label(setting, outcome);
      counts.outcomes.push_back({label, polarisation_ket(label), seen(outcome), index, 0, label});
    }
    ++index;
  }
  return counts;
}

inline Counts pauli_experiment(const Matrix& rho, Index qubits, long shots, std::uint64_t seed) {
  return faulty_experiment(rho, qubits, shots, seed, {});
}

/// The same number of shots in each basis, whose kets are its columns.
inline Counts bases_experiment(const Matrix& rho, const Dims& dims,
                               const std::vector<Matrix>& bases, long shots, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  Counts counts{.dims = dims, .one_rate = false, .partial = true};
  for (Index setting = 0; setting < std::ssize(bases); ++setting) {
    RealVector chances(rho.rows());
    for (Index i = 0; i < rho.rows(); ++i) chances(i) = rate_of(bases[setting].col(i), rho);
    const RealVector seen = multinomial(chances, shots, engine);
    for (Index i = 0; i < rho.rows(); ++i) {
      counts.outcomes.push_back({std::to_string(i), bases[setting].col(i), seen(i), setting});
    }
  }
  return counts;
}

/// The levels and their Fourier transforms, in both of which Σ |ii⟩ gives equal outcomes.
inline std::vector<Matrix> two_bases(Index levels) {
  Matrix fourier(levels, levels);
  for (Index i = 0; i < fourier.size(); ++i) {
    const Index turns = (i / levels) * (i % levels);
    fourier(i) =
        std::polar(1 / std::sqrt(static_cast<double>(levels)),
                   2 * std::numbers::pi * static_cast<double>(turns) / static_cast<double>(levels));
  }
  return {Matrix::Identity(levels * levels, levels * levels),
          tensor_product(fourier, fourier.conjugate())};
}

/// XX…X and ZZ…Z alone.
inline Counts two_settings(const Matrix& rho, Index qubits, long shots, std::uint64_t seed,
                           const Fault& fault = {}) {
  Counts counts = faulty_experiment(rho, qubits, shots, seed, fault,
                                    {std::string(qubits, 'X'), std::string(qubits, 'Z')});
  counts.partial = true;
  return counts;
}

/// P(read i | prepared j) of a qubit that misreads 0 and 1 with these chances.
inline RealMatrix flips(double of_zero, double of_one) {
  RealMatrix p(2, 2);
  p << 1 - of_zero, of_one, of_zero, 1 - of_one;
  return p;
}

/// Each qubit is misread by its own matrix.
inline Fault misreading(const std::vector<RealMatrix>& readout) {
  return [=](const std::string&, RealVector& chances) {
    Index bit = chances.size();
    for (const RealMatrix& p : readout) {
      bit /= 2;
      const RealVector before = chances;
      for (Index i = 0; i < chances.size(); ++i) {
        const Index read = (i & bit) != 0 ? 1 : 0;
        chances(i) = p(read, 0) * before(i & ~bit) + p(read, 1) * before(i | bit);
      }
    }
  };
}

/// With this chance, the second of two qubits is read as the first.
inline Fault crosstalk(double chance) {
  return [=](const std::string&, RealVector& chances) {
    for (const Index unequal : {1, 2}) {
      chances(unequal ^ 1) += chance * chances(unequal);
      chances(unequal) *= 1 - chance;
    }
  };
}

/// The error of this size that flatters a noisy Φ⁺ most: XX and ZZ rise, and YY falls.
inline Fault worst_error(double size) {
  return [=](const std::string& setting, RealVector& chances) {
    if (setting[0] != setting[1]) return;
    const double shift = setting[0] == 'Y' ? -size / 2 : size / 2;
    for (Index i = 0; i < 4; ++i) chances(i) += i % 3 == 0 ? shift : -shift;
  };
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
    counts.outcomes.push_back({label, ket, static_cast<double>(count), 0, 0, label});
  }
  return counts;
}

/// Poisson counts behind each product of `letters`, for equal times. Accidentals come on top, as
/// `share` of the source's rate would give in the state `stray`.
inline Counts accidental_experiment(const Matrix& rho, const Matrix& stray, double share,
                                    const std::string& letters, long rate, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  Counts counts{.dims = {2, 2}};
  for (const std::string& label : words_over(letters, 2)) {
    const Matrix ket = polarisation_ket(label);
    const double background = share * static_cast<double>(rate) * rate_of(ket, stray);
    const double mean = static_cast<double>(rate) * rate_of(ket, rho) + background;
    const long count = mean > 0 ? std::poisson_distribution<long>(mean)(engine) : 0;
    const auto basis =
        static_cast<Index>(3 * (letters.find(label[0]) / 2) + letters.find(label[1]) / 2);
    counts.outcomes.push_back({label, ket, static_cast<double>(count), basis, background, label});
  }
  return counts;
}

}  // namespace qroof::test
