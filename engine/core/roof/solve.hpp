// The convex roof of a measure on a state:
//
//   const qroof::Registry registry;
//   const qroof::Result result = qroof::solve(rho, registry.measure("entropy").measure({3, 3}),
//                                             registry.optimizer().optimizer());
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/host/plugin.hpp"
#include "engine/core/roof/proof.hpp"
#include "engine/core/roof/reduction.hpp"
#include "engine/core/roof/spectrum.hpp"
#include "engine/core/roof/status.hpp"

namespace qroof {

/// For a measure of order 1. For any other it is relative to the measure's size.
inline constexpr double default_accuracy = 1e-8;

struct Progress {
  double value = 0;  ///< of the descent under way; smoothed if the measure is being smoothed
  std::optional<double> gap{};
  Index cardinality = 0;  ///< 0 while there is no value yet
  Index iterations = 0;
  double seconds = 0;
  std::string prover{};                     ///< the one at work, if any
  std::optional<double> lower_bound{};      ///< the best that a prover has reached
  std::optional<double> threshold_lower{};  ///< the bracket so far, while a threshold is sought
  std::optional<double> threshold_upper{};
};

struct SolveOptions {
  std::uint64_t seed = 1;
  Index threads = 0;      ///< 0 uses every core; the result does not depend on it
  Index restarts = 1;     ///< independent solves, of which the best is kept
  Index cardinality = 0;  ///< a cap when refining, else the cardinality; 0 leaves it to the solver
  bool refine = true;     ///< false is the paper's plain descent
  bool concave = false;   ///< the largest average instead of the least
  double accuracy = default_accuracy;  ///< refinement ends when the gap is below this
  double time_limit = 0;               ///< in seconds; 0 is none
  Matrix start{};                      ///< a k × r start for the first restart; random if empty
  bool keep_history = false;
  bool keep_points = false;
  SpectrumOptions spectrum{};
  /// Called about ten times a second, never by two threads at once. Returning false ends the
  /// solve with the best result so far.
  std::function<bool(const Progress&)> on_progress{};
  /// Those that apply prove `lower_bound` after the solve. See `Registry::provers`.
  std::vector<ProverSource> provers{};
  bool whole_space = false;  ///< prove a witness for every state, not only those in the range of ρ
  bool accuracy_given = false;  ///< makes `accuracy` absolute even where it equals the default
  /// If set, the solve keeps one member for each orbit of a symmetry. See `use_symmetry`.
  std::function<Reduction(const Spectrum&, const MeasureSource&)> reduce{};
};

struct Result {
  /// The average of the true measure over the decomposition: at least the convex roof, and at most
  /// the concave one.
  double value = 0;
  std::optional<double> gap;          ///< the estimated distance to the roof, if searched for
  std::optional<double> lower_bound;  ///< proved; for a concave roof, `value` less its rounding
  std::optional<double> upper_bound;  ///< proved; for a convex roof, `value` and its rounding
  std::string status;                 ///< the name of `outcome()`

  std::string measure;
  Settings parameters;  ///< the measure's
  std::string optimizer;
  bool concave = false;
  Dims dims;
  Index rank = 0;
  Index cardinality = 0;
  std::uint64_t seed = 0;

  Index iterations = 0;
  Index evaluations = 0;
  double seconds = 0;
  std::vector<std::string> warnings;

  RealVector p;       ///< decreasing
  Matrix psi;         ///< k × d, one normalised state a row
  Spectrum spectrum;  ///< the state that was solved, after mending and truncation
  /// S, r × r in the eigenbasis, behind `witness`. Empty if the gap was not searched for.
  Matrix multiplier;

  std::vector<double> history;  ///< the value at each iteration of the best restart
  std::vector<Matrix> points;   ///< U at each of them

  /// With `converged`, the accuracy that was asked for and met. Otherwise the gap, if it is known.
  std::optional<double> accuracy;
  std::string proof;  ///< what proved the bound on the far side of the roof; empty if there is none
  std::optional<Proof> certified;   ///< the best prover's witness, even if another bound is higher
  bool bound_contradicted = false;  ///< a claimed bound lay beyond the value, and was left out
  /// The symmetry that was used, in words; empty if none was. Each row of `psi` then stands for its
  /// whole orbit under `group`.
  std::string symmetry;
  Group group;

  /// W, d × d, with ⟨ψ|W|ψ⟩ ≤ m(ψ) for the ψ in the range of ρ as far as the search saw (≥ for a
  /// concave roof), so that tr Wρ estimates the roof from the other side. Empty if not searched.
  [[nodiscard]] Matrix witness() const;
  [[nodiscard]] std::optional<Status> outcome() const { return status_named(status); }
};

/// `state` is a density matrix or a ket, as `density_eig` takes it. Throws an InputError for a bad
/// state or option, or if the solve would not fit in memory, a ComputeError if a plugin fails, and
/// `Stopped` if it was stopped before it had any result.
Result solve(const Matrix& state, const MeasureSource& measure, const OptimizerSource& optimizer,
             const SolveOptions& options = {});

/// The same for a state that is already diagonalised, as by `density_eig`.
Result solve_spectrum(Spectrum spectrum, const MeasureSource& measure,
                      const OptimizerSource& optimizer, const SolveOptions& options = {});

/// Throws a SettingError, keyed by the field's name, for an option that no state could make valid.
void check_options(const SolveOptions& options);

/// The cores that this process may run on.
Index available_threads();

}  // namespace qroof
