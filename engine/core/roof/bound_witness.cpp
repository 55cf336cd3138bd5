#include "engine/core/roof/bound_witness.hpp"

#include "engine/core/base/errors.hpp"

namespace qroof {

Matrix bound_witness(Measure& instance, const std::string& label, const Matrix& factor) {
  if (factor.cols() > largest_whole_space) return {};
  Matrix witness = instance.bound_witness(const_view(factor));
  if (!witness.allFinite() || witness != witness.adjoint()) {
    throw ComputeError(label + " gave a witness that is not finite, or not exactly Hermitian");
  }
  return witness;
}

std::optional<Matrix> bound_witness(const MeasureSource& measure, const Spectrum& state) {
  Matrix witness = bound_witness(*measure.make(), measure.label, state.factor());
  return witness.size() > 0 ? std::optional(std::move(witness)) : std::nullopt;
}

}  // namespace qroof
