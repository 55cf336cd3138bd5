#include <qroof/facts.hpp>
#include <qroof/facts_symmetry.hpp>
#include <qroof/ghz_witness.hpp>
#include <qroof/plugin.hpp>
#include <qroof/polynomial.hpp>

#include "bounds/tangle_bounds.hpp"
#include "three_tangle.hpp"

namespace qroof {
namespace {

class Tangle : public Measure {
 public:
  explicit Tangle(const Setup& setup) { three_tangle::require_three_qubits(setup); }

  static MeasureInfo info() {
    return {.name = "tangle",
            .summary = "three-tangle of three qubits",
            .description =
                "τ = 4 |d₁ − 2 d₂ + 4 d₃|, four times the size of Cayley's hyperdeterminant.\n"
                "Coffman, Kundu and Wootters, Phys. Rev. A 61, 052306 (2000).\n"
                "Lower bound: the square of that of sqrt-tangle.",
            .systems = Systems::qubits,
            .nonnegative = true,
            .local_unitary_invariant = true};
  }

  [[nodiscard]] Smoothing smoothing() const override { return Smoothing::at_zero(2); }

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    three_tangle::evaluate<false>(psi, values, gradients);
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    return {facts::size_of_polynomial({.terms = ghz::tangle_polynomial(), .power = 1}),
            facts::invariant_under_permutations(), facts::continuity(three_tangle::steepest)};
  }

  // The mean of τ is at least the squared mean of √τ.
  Bounds bounds(ConstMatrixView factor) override {
    return {std::pow(three_tangle::root_bounds(factor).lower, 2), 1};
  }

  // τ ≥ 2t √τ − t² for any t.
  Matrix bound_witness(ConstMatrixView factor) override {
    const Matrix root = three_tangle::root_witness(factor);
    const double t = expectation(root, density_matrix_of(factor));
    return t > 0 ? affine_from_below(2 * t, root, -t * t) : Matrix();
  }
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::Tangle)
