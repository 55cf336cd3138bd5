// The symmetries that show in the entries of a state, in the basis in which it was saved.
#pragma once

#include <string>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof::inspect {

/// In words. Each holds for every entry of the density matrix to within 1e-9.
std::vector<std::string> visible_symmetries(const Matrix& rho, const Dims& dims);

}  // namespace qroof::inspect
