// From a matrix as it was measured or saved to the eigendecomposition of a state:
//
//   const qroof::Spectrum spectrum = qroof::density_eig(rho, {.max_rank = 8});
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof {

namespace roof {
/// Eigenvalues below this are what rounding leaves of a zero.
inline constexpr double eigenvalue_noise = 1e-14;
/// For each dimension. A change of the state below this is one of arithmetic, and no mending.
inline constexpr double change_by_arithmetic = 1e-13;
}  // namespace roof

struct SpectrumOptions {
  bool repair = false;  ///< take the nearest density matrix, however far it is
  Index max_rank = 0;   ///< keep only this many eigenvalues; 0 keeps all
  double cutoff = 0;    ///< drop eigenvalues below this; rounding noise is always dropped
  /// False for a state that was computed, whose entries may be short and yet exact.
  bool input_may_be_rounded = true;
};

/// ρ = Σ λⱼ |χⱼ⟩⟨χⱼ| with positive, decreasing λ that sum to 1.
struct Spectrum {
  RealVector values;
  Matrix vectors;              ///< d × r, with the χⱼ as columns
  double dropped_weight = 0;   ///< of the eigenvalues that were cut
  double repair_distance = 0;  ///< in Frobenius norm, from the input to the mended state
  std::vector<std::string> warnings;
  /// The step of the input's entries if they look rounded, to decimals or to single precision.
  double rounding_step = 0;
  /// In trace norm: what diagonalising may have changed unseen. 0 for a state that was no matrix.
  double diagonalisation_error = 0;
  /// The matrix or ket as it was given, if it was changed by more than that or looks rounded.
  std::shared_ptr<const Matrix> input{};
  SpectrumOptions options{};  ///< with which `input` gives this spectrum

  [[nodiscard]] Index rank() const { return values.size(); }
  [[nodiscard]] Index dimension() const { return vectors.rows(); }
  /// B, the r × d matrix with rows √λⱼ χⱼ.
  [[nodiscard]] Matrix factor() const;
  [[nodiscard]] Matrix density_matrix() const;
};

/// `state` is a d × d density matrix or a d × 1 ket. Defects in trace, Hermiticity or positivity
/// are mended quietly up to 1e-6 and with a warning up to 1e-2. A larger one is an InputError,
/// unless `repair` is set. Messages do not name the file: the caller knows it.
Spectrum density_eig(const Matrix& state, const SpectrumOptions& options = {});

}  // namespace qroof
