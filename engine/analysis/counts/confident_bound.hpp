// From counts to a lower confidence bound on the true state's roof. Some of the shots choose a
// witness W that is proved for every state, so that roof(ρ) ≥ tr Wρ. The others bound tr Wρ.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/analysis/counts/bet.hpp"
#include "engine/analysis/counts/design.hpp"
#include "engine/core/roof/solve.hpp"

namespace qroof {

/// The prover's name for a witness that is a tangent of the measure's own bound.
inline constexpr const char* cheap_bound_prover = "cheap-bound";

struct ConfidentBound {
  std::optional<double> value{};
  std::string why_none{};
  Matrix witness{};      ///< d × d, with ⟨ψ|W|ψ⟩ ≤ m(ψ) for every ψ
  std::string prover{};  ///< empty if the witness is zero, which needs no proof
  /// The calibration error, in all, that takes this witness's bound to zero. A run that declares an
  /// error chooses its witness for it, and may tolerate more.
  std::optional<double> tolerated_error{};

  // What lets the bound be checked without a solver.
  std::uint64_t seed = 0;
  RealVector choosing_counts{};
  counts::BetTerms bet{};
  Proof proof{};           ///< if a prover gave the witness
  Matrix tangent_state{};  ///< if the cheap bound did, the state at which it is the tangent
  /// If a fidelity did: its ket, the intercept and slope of the line, and what bounds its overlap.
  Matrix target{};
  std::array<double, 2> line{};
  RealVector overlap_certificate{};
  /// In place of `witness`, for a register that is too large for it.
  std::vector<std::string> strings{};
  std::vector<double> string_coefficients{};
};

/// The operator of a proof on the whole space, lowered by what rounding may have added.
Matrix whole_space_witness(const Proof& proof);

namespace counts {

/// Solves a state with these options, under the caller's clock.
using Solver = std::function<Result(Spectrum state, SolveOptions options)>;

/// The counts must be whole. Of `options` it takes the seed, the threads and the provers.
ConfidentBound confident_bound(const Design& design, const MeasureSource& measure,
                               const Solver& solver, const SolveOptions& options, double confidence,
                               double calibration_error = 0);

/// `chosen` with what the bet on its witness wins.
ConfidentBound settled(ConfidentBound chosen, const Bet& bet, const RealVector& testing,
                       const RealVector& choosing, std::uint64_t seed);

/// The counts of the shots that choose the witness. Saved results are checked against this draw, so
/// a change to it needs a new format version.
RealVector choosing_counts(const Design& design, std::uint64_t seed);

/// What needs no counts: 0 for a nonnegative measure, and else at most tr Wρ for every state.
double known_floor(const MeasureSource& measure, const Matrix& witness);

}  // namespace counts
}  // namespace qroof
