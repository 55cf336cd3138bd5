#include <qroof/facts.hpp>
#include <qroof/facts_symmetry.hpp>
#include <qroof/ghz_witness.hpp>
#include <qroof/plugin.hpp>
#include <qroof/polynomial.hpp>

#include "bounds/tangle_bounds.hpp"
#include "three_tangle.hpp"

namespace qroof {
namespace {

class SqrtTangle : public Measure {
 public:
  explicit SqrtTangle(const Setup& setup) { three_tangle::require_three_qubits(setup); }

  static MeasureInfo info() {
    return {.name = "sqrt-tangle",
            .summary = "square root of the three-tangle",
            .description =
                "√τ, which has degree 2 in the amplitudes.\n"
                "Lower bound: GHZ symmetrisation behind local filters, after Siewert and\n"
                "Eltschka, Phys. Rev. Lett. 108, 230502 (2012).",
            .systems = Systems::qubits,
            .nonnegative = true,
            .local_unitary_invariant = true};
  }

  [[nodiscard]] Smoothing smoothing() const override { return Smoothing::at_zero(4); }

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    three_tangle::evaluate<true>(psi, values, gradients);
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    return {facts::size_of_polynomial({.terms = ghz::tangle_polynomial(), .power = 0.5}),
            facts::invariant_under_permutations(),
            facts::continuity(std::sqrt(three_tangle::steepest), 0.5)};
  }

  Bounds bounds(ConstMatrixView factor) override { return three_tangle::root_bounds(factor); }

  Matrix bound_witness(ConstMatrixView factor) override {
    return three_tangle::root_witness(factor);
  }
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::SqrtTangle)
