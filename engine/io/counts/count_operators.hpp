// Finds the measurement operators, or the kets that they project on, beside an array of counts.
#pragma once

#include <string>
#include <vector>

#include "engine/io/counts/count_formats.hpp"

namespace qroof::count_formats {

struct Operators {
  const Variable* variable = nullptr;
  std::vector<Matrix> kets{};  ///< K with E = KK†, for each
  /// The axes of the counts that they run along, without those of length 1. Any other is a stack's.
  std::size_t first_axis = 0;
  std::size_t end_axis = 0;
};

/// Throws an InputError unless exactly one of `others` can be meant.
Operators operators_beside(const Variable& counts, const std::vector<const Variable*>& others);

/// "projectors", "povm", "kets" and the like.
bool names_operators(std::string_view name);

/// With the last index running fastest.
Numbers numbers_of_variable(const Variable& variable);

/// "'counts' (9×4), 'rho' (4×4)"
std::string names_of(const std::vector<const Variable*>& variables);

}  // namespace qroof::count_formats
