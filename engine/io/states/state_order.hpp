// Where each row and column of a file goes in the state, and what that says about its subsystems.
#pragma once

#include <vector>

#include "engine/io/files/formats.hpp"
#include "engine/io/states/layouts.hpp"

namespace qroof::io {

struct StateOrder {
  std::vector<Index> rows{};     ///< the place of each; empty if they stay as they are
  std::vector<Index> columns{};  ///< likewise
  Dims dims{};                   ///< if the labels or the axes show them
};

/// From the labels of the array or else `labels`, which may be empty. `given` are the user's dims
/// in the file's order, or empty. Throws an InputError if the labels are no product basis.
StateOrder state_order(const Layout& layout, Index state, const Words& labels, const Dims& given);

}  // namespace qroof::io
