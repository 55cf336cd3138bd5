// The two steps of a proof, as `verify` checks them.
#include <algorithm>
#include <cmath>
#include <qroof/facts.hpp>
#include <qroof/rounding.hpp>

#include "engine/analysis/counts/confident_bound.hpp"
#include "engine/analysis/partial/span_proof.hpp"
#include "engine/analysis/partial/stabilizers.hpp"
#include "engine/analysis/partial/target_overlap.hpp"
#include "engine/core/roof/bound_witness.hpp"

namespace qroof::partial {
namespace {

/// The weight of the target's own projector, if no other operator has one.
std::optional<double> weight_of_target(const Expectations& data, const RealVector& weights,
                                       const Matrix& target) {
  const auto found = std::ranges::find(data.kets, target);
  if (found == data.kets.end()) return std::nullopt;
  const Index owner = data.ket_owners[found - data.kets.begin()];
  const auto parts = std::ranges::count(data.ket_owners, owner) +
                     std::ranges::count(data.string_owners, owner) +
                     std::ranges::count(data.matrix_owners, owner);
  if (parts != 1 || weights(owner) == 0 || (weights.array() != 0).count() != 1) return std::nullopt;
  return weights(owner);
}

}  // namespace

Matrix Minorant::dense() const {
  if (!is_line()) return whole_space_witness(proof);
  Matrix projector;
  multiply(target, target, projector, Product::adjoint_b, line.slope);
  const double rounding = line.slope * facts::ket_rounding(target.size());
  return rounding::shifted_down(rounding::hermitian_part(projector), line.intercept - rounding);
}

double Minorant::excess(const MeasureSource& measure, const ProverSource& prover) const {
  const Index d = total_dimension(measure.dims);
  if (is_line()) {
    if (target.rows() != d || target.cols() != 1 ||
        !(std::abs(target.norm() - 1) <= facts::ket_rounding(d) / 4)) {
      throw Decline("the target is no unit ket of the system");
    }
    return FidelityCurve(measure, target, overlap_certificate).lies_above(line) ? 0 : HUGE_VAL;
  }
  // The checked bound is that of W less a multiple of 1, which it shows only at a trace of 1.
  constexpr double trace_rounding = 1e-12;
  if (proof.basis.cols() != d || !(std::abs(proof.eigenvalues.sum() - 1) <= trace_rounding)) {
    throw Decline("the proof is not for a state of the whole space");
  }
  const double proved = checked_bound(proof, measure, prover);
  return std::max(0.0, proof.bound() - proved) * (1 + 2 * trace_rounding);
}

bool allows_matrices(const Operators& operators, const Expectations* data) {
  // The search for the weights then takes seconds.
  constexpr Index largest_unasked = 256;
  const bool has_matrices = data == nullptr || !data->matrices.empty();
  return operators.dimension() <= (has_matrices ? largest_whole_space : largest_unasked);
}

double proved_offset(const Minorant& minorant, const RealVector& weights,
                     const Operators& operators, const Expectations* data) {
  if (minorant.is_line() && data != nullptr) {
    const FidelityLine& line = minorant.line;
    std::optional<double> floor;
    if (const auto weight = weight_of_target(*data, weights, minorant.target)) {
      floor = std::min(0.0, line.slope - *weight) -
              (line.slope + std::abs(*weight)) * facts::ket_rounding(data->dimension);
    } else if (!data->strings.empty()) {
      floor = stabilizer_floor(*data, weights, minorant.target, line.slope);
    }
    if (floor) {
      return line.intercept + *floor -
             rounding::sum_error(2, std::abs(line.intercept) + std::abs(*floor));
    }
  }
  if (!allows_matrices(operators, data)) return -HUGE_VAL;
  const Matrix room = minorant.dense() - operators.sum(weights);
  return rounding::least_eigenvalue_from_below(room) - rounding::sum_error(2, room.norm()) -
         operators.error_of_sum(weights);
}

std::optional<SpanProof> proof_with(const Minorant& minorant, const RealVector& weights,
                                    const Operators& operators, const Expectations* data) {
  const double offset = proved_offset(minorant, weights, operators, data);
  if (!std::isfinite(offset)) return std::nullopt;
  const double size = std::abs(offset) + weights.cwiseProduct(operators.scales()).cwiseAbs().sum();
  return SpanProof{minorant, {offset - rounding::sum_error(operators.dimension(), size), weights}};
}

Minorant minorant_at(const Vector& target, const MeasureSource& measure) {
  Minorant minorant{.proof = {.prover = fidelity_prover}, .target = target};
  const std::vector<Fact> declared = measure.make()->declared_facts();
  if (std::ranges::count(declared, facts::above_distance_to_free_states().name, &Fact::name) == 0)
    return minorant;
  if (const std::optional<FreeStates> free = facts::read_free_states(declared, measure.dims)) {
    minorant.overlap_certificate = overlap_certificate(*free, target);
  }
  return minorant;
}

}  // namespace qroof::partial
