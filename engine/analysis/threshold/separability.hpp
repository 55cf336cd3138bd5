// Whether a state is a mixture of free states, and up to how much white noise.
#pragma once

#include <optional>
#include <string>

#include "engine/analysis/threshold/free_mixture.hpp"
#include "engine/analysis/threshold/witness_search.hpp"
#include "engine/core/roof/solve.hpp"

namespace qroof {

/// Visibilities are those of v ρ + (1 − v) 1/d, and at most 1.
struct Separability {
  bool has_threshold = false;               ///< one was asked for
  std::optional<double> threshold{};        ///< estimated: the largest v with a roof of zero
  std::optional<double> threshold_lower{};  ///< proved: the roof is zero up to here
  std::optional<double> threshold_upper{};  ///< proved: it is positive above
  std::optional<bool> free{};               ///< proved, for the state itself
  std::string verdict{};                    ///< that in words; empty if no proof was tried
  /// If it is undecided: the Frobenius distance to a state that is proved free.
  std::optional<double> free_distance{};
  threshold::FreeMixture mixture{};
  threshold::FreeWitness witness{};
  std::optional<Status> stopped{};
  std::vector<std::string> warnings{};
};

/// Nothing if the measure declares none.
std::optional<FreeStates> free_states_of(const MeasureSource& measure);

// Of `options`, the next three use the seed, the threads, the time limit and `on_progress`.

/// The estimated largest v with a mixture of free states. It is above 1 if the state has room to
/// spare, and so crosses 1 linearly where a roof vanishes. Throws `Stopped` if it was.
double free_visibility(const Spectrum& state, const FreeStates& free, const SolveOptions& options);

/// Proves that the state is such a mixture, or that it is none, if a few seconds are enough.
Separability decide(const Spectrum& state, const FreeStates& free, const SolveOptions& options);

/// With `prove`, it closes the bracket to 1e-6 or the accuracy, if time allows.
Separability free_threshold(const Spectrum& state, const FreeStates& free,
                            const SolveOptions& options, bool prove);

/// Sets all that the mixture and the witness prove, and warns of what the input's defects could
/// change. Throws an InputError if they are malformed.
void conclude(const Spectrum& state, const FreeStates& free, Separability& found);

/// Such as "separable across 0|1".
std::string verdict_text(const FreeStates& free, std::optional<bool> is_free);

/// How far the density matrix of `state` may lie from the one that a proof is about, in Frobenius
/// norm. That is the input, unless it was mended, truncated or rounded.
double arithmetic_error(const Spectrum& state);
/// For a claim that would not survive such a change of the input.
std::string input_warning(const Spectrum& state, const std::string& claim);

}  // namespace qroof
