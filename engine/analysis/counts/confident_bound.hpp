// From counts to a lower confidence bound on the true state's roof. Some of the shots choose a
// witness W that is proved for every state, so that roof(ρ) ≥ tr Wρ. The others bound tr Wρ.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "engine/analysis/counts/design.hpp"
#include "engine/core/roof/solve.hpp"

namespace qroof {

struct ConfidentBound {
  std::optional<double> value{};
  std::string why_none{};
  Matrix witness{};      ///< d × d, with ⟨ψ|W|ψ⟩ ≤ m(ψ) for every ψ
  std::string prover{};  ///< empty if the witness is zero, which needs no proof
  double choosing_shots = 0;
};

/// The operator of a proof on the whole space, lowered by what rounding may have added.
Matrix whole_space_witness(const Proof& proof);

namespace counts {

/// Solves a state with these options, under the caller's clock.
using Solver = std::function<Result(Spectrum state, SolveOptions options)>;

/// The counts must be whole. Of `options` it takes the seed, the threads and the provers.
ConfidentBound confident_bound(const Design& design, const MeasureSource& measure,
                               const Solver& solver, const SolveOptions& options,
                               double confidence);

}  // namespace counts
}  // namespace qroof
