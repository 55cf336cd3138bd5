// What is proved about a state's entanglement, with no measure.
#pragma once

#include <array>

#include "engine/analysis/threshold/separability.hpp"

namespace qroof {

struct Classification {
  struct Verdict {
    Block side{};                      ///< of a cut; empty for the whole state
    std::optional<bool> separable{};   ///< nothing if neither is proved
    std::optional<double> distance{};  ///< then, to a state that is proved separable
  };
  using Range = std::array<Index, 2>;  ///< the least and the most that is proved

  /// Nothing is proved yet.
  explicit Classification(const Dims& of_state);

  Dims dims;
  Verdict whole;
  std::vector<Verdict> cuts;
  Range depth;
  std::optional<Range> schmidt_number;  ///< of two parties
  std::optional<Status> stopped;
  double seconds = 0;
  std::vector<std::string> warnings;
};

/// Of `options`, it uses the seed, the threads, the time limit and `on_progress`. Throws an
/// InputError for fewer than two subsystems.
Classification classify(const Spectrum& state, const Dims& dims, const SolveOptions& options);

}  // namespace qroof
