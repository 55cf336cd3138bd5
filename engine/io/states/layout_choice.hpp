// Decides which layout of an array is meant, by its dimension and by which one gives states.
#pragma once

#include <optional>

#include "engine/io/files/formats.hpp"
#include "engine/io/states/layouts.hpp"

namespace qroof::io {

/// `dimension` is that of the state, or 0 if unknown. Throws an InputError if there is no layout,
/// or if two give states of different dimensions; any lesser doubt becomes a warning. Entries may
/// be NaN.
Layout choose_layout(const SharedArray& array, Index dimension, Warnings& warnings);

struct Fit {
  Layout layout;
  bool is_state;  ///< normalised and, for a matrix, Hermitian, to within a few percent
  /// Someone could mean it as one: but for its scale, noise, or some members of a stack.
  bool is_nearly_state;
};

/// How well an array would serve, for choosing among several. Empty if no layout fits.
std::optional<Fit> best_fit(const SharedArray& array, Index dimension);

bool gives_state(const SharedArray& array, Index dimension);

}  // namespace qroof::io
