// With the right gradient, m(ψ + t d) − m(ψ) − t Re⟨∇m|d⟩ falls as t²; with a wrong one, as t.
#pragma once

#include <qroof/measure.hpp>
#include <string>
#include <vector>

#include "engine/core/host/plugin.hpp"
#include "engine/core/roof/random.hpp"

namespace qroof::authoring {

/// Returns the slope of that remainder, in words. Throws a Fault that names the likely mistake.
std::string check_gradient(Measure& measure, Index dimension, Random& random);

/// The quick test at the start of a solve, on states in the span of the columns of `range` alone.
/// A wrong gradient is a ComputeError that names the likely mistake, and a lack of digits gives a
/// warning. Where finite differences are not to be trusted, as at a kink, it says nothing.
std::vector<std::string> check_on_range(const MeasureSource& source, const Matrix& range);

}  // namespace qroof::authoring
