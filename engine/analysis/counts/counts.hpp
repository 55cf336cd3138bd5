// What a tomography experiment measured, and how often each outcome came:
//
//   qroof::Counts counts{.dims = {2, 2}};
//   counts.outcomes.push_back({.label = "HD", .kets = qroof::polarisation_ket("HD"), .count =
//   286});
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof {

/// The kets of all outcomes together may have this many entries: six qubits in every Pauli setting.
inline constexpr Index max_counted_entries = Index{1} << 23;

struct CountedOutcome {
  std::string label{};
  /// K, d × k. The outcome comes at a rate proportional to tr K†ρK, so K includes the root of its
  /// integration time and efficiency.
  Matrix kets{};
  double count = 0;
  Index setting = 0;  ///< the same for outcomes of one complete measurement
  /// How many of `count` are expected to be accidental. They are modelled, and never subtracted.
  double background = 0;
  /// Its polarisation label, if it has one: "DV" for outcome 01 of the Pauli setting XZ. The Pauli
  /// settings of a register too large to fit may give this alone, with no `kets` and without the
  /// outcomes that never came. Some of its qubits must then be traced out.
  std::string letters{};

  /// KK†.
  [[nodiscard]] Matrix effect() const;
};

struct Counts {
  Dims dims{};  ///< empty if the data do not say
  std::vector<CountedOutcome> outcomes{};
  /// Whether all outcomes were counted from a source of one unknown rate. If not, each setting has
  /// its own number of shots, and its outcomes must add up to a multiple of the identity.
  bool one_rate = true;
  std::vector<std::string> warnings{};
  std::string label{};  ///< what tells these counts from the others of their file, if there are any
  /// A calibration that came with the counts, P(read i | prepared j): one matrix for each subsystem
  /// in the order of `dims`, or one for whole outcomes as the data number them. Empty if none did.
  std::vector<RealMatrix> readout{};
  /// Whether the data write subsystem 0 as the last digit of an outcome.
  bool digits_reversed = false;
  /// Set by `trace_out`: how far, in total variation, the kept subsystems' readout depends on the
  /// others. It adds to the calibration error.
  double readout_spread = 0;
  /// Set by `trace_out`: each outcome's count if the register's bits stood in the other order.
  std::vector<double> counts_in_other_bit_order{};
  /// Whether the settings may leave the state open. The result is then the least roof that fits.
  bool partial = false;

  [[nodiscard]] Index dimension() const;
  /// Whether every outcome is the projector that its `letters` name.
  [[nodiscard]] bool has_letters() const;
};

/// The expected number of coincidences among n independent detectors that counted `singles` in
/// `time`: Π singles × (window / time)ⁿ⁻¹, with the window and the time in one unit.
double accidental_counts(const std::vector<double>& singles, double window, double time);

/// The product state of a label over H = |0⟩, V = |1⟩, D and A = H ± V, and R and L = H ± iV.
Vector polarisation_ket(std::string_view label);

/// The label of an outcome of a Pauli setting, where 0 is the eigenvalue +1: "XZ" and 0b01 give
/// "DV".
std::string polarisation_label(std::string_view setting, Index outcome);

/// The inverse of `polarisation_label`: the setting and the outcome.
std::pair<std::string, Index> pauli_outcome(std::string_view label);

/// The label of the outcome with the same bits in the other order, in the same setting.
std::string with_bits_reversed(std::string_view label);

/// a ⊗ b.
Matrix tensor_product(const Matrix& a, const Matrix& b);

/// K with KK† = E. Throws an InputError unless E is Hermitian and positive, up to rounded digits.
Matrix kets_of_effect(const Matrix& effect);

/// `given`, or else the counts' own dims as they are once the subsystems are `reversed`.
Dims dims_of(const Counts& counts, const Dims& given, bool reversed);

/// As `reverse_subsystems` does to a state. Counts of qubits are reversed qubit by qubit, however
/// `dims` groups them.
Counts reverse_subsystems(Counts counts, const Dims& dims);

}  // namespace qroof
