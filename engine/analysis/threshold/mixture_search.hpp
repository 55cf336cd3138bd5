// The largest v at which v ρ + (1 − v) 1/d is a mixture of free states, by a search.
//
// 1/v is the least trace of a sum σ = Σ |x⟩⟨x| over free kets that has the traceless part Δ of ρ.
// It is also the largest tr YΔ over the traceless Y with ⟨φ|Y|φ⟩ ≤ 1 on all free φ. An augmented
// Lagrangian finds both: Newton's method moves the members, and free kets above 1 join them.
#pragma once

#include <functional>

#include "engine/analysis/threshold/free_mixture.hpp"

namespace qroof::threshold {

/// A step costs the sixth power of the dimension, and here takes several seconds.
inline constexpr Index largest_searched_dimension = 64;

struct MixtureFound {
  FreeMixture mixture{};
  double reached = 0;         ///< the v that the mixture shows, rounding aside
  double estimate = 0;        ///< above 1 if ρ has room to spare
  double ceiling = HUGE_VAL;  ///< the v above which Y is violated, as far as the search saw
  bool converged = false;
  Index steps = 0;
};

/// `go_on` is asked at every step, with the best so far.
MixtureFound search_mixture(const Matrix& rho, const FreeStates& free, std::uint64_t seed,
                            const std::function<bool(const MixtureFound&)>& go_on);

}  // namespace qroof::threshold
