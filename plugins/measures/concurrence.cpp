#include <qroof/facts.hpp>
#include <qroof/free_states.hpp>
#include <qroof/plugin.hpp>

#include "bounds/bipartite_witnesses.hpp"
#include "curves.hpp"

namespace qroof {
namespace {

class Concurrence : public SchmidtMeasure {
 public:
  using SchmidtMeasure::SchmidtMeasure;

  static MeasureInfo info() {
    return {.name = "concurrence",
            .summary = "concurrence across a cut, in any dimensions",
            .description =
                "C = √(2 (1 − Σ μ²)) over the Schmidt weights μ across the cut.\n"
                "Rungta, Bužek, Caves, Hillery and Milburn, Phys. Rev. A 64, 042315 (2001).\n"
                "Lower bound: the partial transpose and realignment bound of Chen, Albeverio\n"
                "and Fei, Phys. Rev. Lett. 95, 040504 (2005). Exact on two qubits.",
            .parameters = {cut_parameter()},
            .nonnegative = true,
            .local_unitary_invariant = true};
  }

  [[nodiscard]] Smoothing smoothing() const override { return Smoothing::at_zero(2); }

  // C² = 4 Σ μᵢμⱼ over pairs. Unlike 1 − Σ μ², it subtracts nothing near a product state.
  void evaluate_weights(ConstWeights mu, Values values, Weights* slopes) override {
    for (Index state = 0; state < mu.rows(); ++state) {
      double pairs = 0;
      double before = 0;
      for (Index j = 0; j < mu.cols(); ++j) {
        if (slopes != nullptr) (*slopes)(state, j) = before;
        pairs += before * mu(state, j);
        before += mu(state, j);
      }
      values(state) = 2 * std::sqrt(pairs);
      if (slopes == nullptr) continue;
      const double scale = 2 / (values(state) + 1e-100);
      double after = 0;
      for (Index j = mu.cols() - 1; j >= 0; --j) {
        (*slopes)(state, j) = scale * ((*slopes)(state, j) + after);
        after += mu(state, j);
      }
    }
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    return {facts::concave_in_schmidt_weights(cut()), facts::zero_on_products(cut()),
            above_norm(cut(),
                       [](double norm, double n) {
                         return Tangent{std::sqrt(2 * least_linear_entropy(norm, n).value)};
                       }),
            facts::above_linear_entropy(cut(), curves::concurrence()),
            curves::concurrence_continuity()};
  }

  Bounds bounds(ConstMatrixView factor) override {
    return bipartite::concurrence_bounds(factor, cut());
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    return bipartite::concurrence_witness(factor, cut());
  }
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::Concurrence)
