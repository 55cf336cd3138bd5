#include <qroof/facts.hpp>
#include <qroof/facts_symmetry.hpp>
#include <qroof/plugin.hpp>

#include "bounds/witnesses.hpp"

namespace qroof {
namespace {

class GeometricCoherence : public Measure {
 public:
  static MeasureInfo info() {
    return {.name = "geometric-coherence",
            .summary = "geometric measure of coherence",
            .description =
                "1 − max |ψᵢ|² in the basis that the state is given in.\n"
                "Streltsov et al., Phys. Rev. Lett. 115, 020403 (2015).\n"
                "Lower bound: the least value that Σ |ρᵢⱼ| allows.",
            .systems = Systems::single,
            .nonnegative = true};
  }

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    if (gradients != nullptr) gradients->setZero();
    for (Index i = 0; i < psi.rows(); ++i) {
      Index largest = 0;
      values(i) = std::max(0.0, 1 - psi.row(i).cwiseAbs2().maxCoeff(&largest));
      if (gradients != nullptr) (*gradients)(i, largest) = -2.0 * psi(i, largest);
    }
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    return {facts::concave_in_populations(), facts::invariant_under_permutations(),
            facts::invariant_under_weyl_strings(), facts::continuity(1)};
  }

  Bounds bounds(ConstMatrixView factor) override {
    const auto n = static_cast<double>(factor.cols());
    return {least_other_weights(entrywise_norm(factor), n).value - 1e-13,
            1 - factor.colwise().squaredNorm().maxCoeff() + 1e-13};
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    if (!has_few_entries(factor)) return {};
    const auto n = static_cast<double>(factor.cols());
    const Matrix rho = density_matrix_of(factor);
    return tangent_witness(entrywise_norm_operator(rho), rho, n,
                           [&](double norm) { return least_other_weights(norm, n); });
  }
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::GeometricCoherence)
