// The engine's side of the boundary: a plugin's tables behind the Measure and Optimizer classes.
#pragma once

#include <memory>

#include "engine/host/arguments.hpp"
#include "engine/host/plugin.hpp"

namespace qroof {

std::unique_ptr<Measure> make_measure(std::shared_ptr<const LoadedLibrary> library,
                                      const Dims& dims, const Arguments& arguments);
std::unique_ptr<Optimizer> make_optimizer(std::shared_ptr<const LoadedLibrary> library,
                                          const Arguments& arguments);

}  // namespace qroof
