#include <qroof/facts.hpp>
#include <qroof/free_states.hpp>
#include <qroof/lanes.hpp>
#include <qroof/plugin.hpp>

#include "bounds/bipartite_witnesses.hpp"
#include "bounds/weight_bounds.hpp"
#include "curves.hpp"

namespace qroof {
namespace {

class Entropy : public SchmidtMeasure {
 public:
  using SchmidtMeasure::SchmidtMeasure;

  static MeasureInfo info() {
    return {.name = "entropy",
            .alias = "eof",
            .summary = "entropy of entanglement; its roof is the entanglement of formation",
            .description =
                "E = −Σ μ log₂ μ over the Schmidt weights μ across the cut, in bits.\n"
                "Bennett, Bernstein, Popescu and Schumacher, Phys. Rev. A 53, 2046 (1996).\n"
                "Lower bound: the coherent information, and the partial transpose and realignment\n"
                "bound of Chen, Albeverio and Fei, Phys. Rev. Lett. 95, 210501 (2005).\n"
                "Exact on two qubits.",
            .parameters = {cut_parameter()},
            .nonnegative = true,
            .local_unitary_invariant = true};
  }

  void evaluate_weights(ConstWeights mu, Values values, Weights* slopes) override {
    Weights logs(logs_.get<double>(mu.size()), mu.rows(), mu.cols());
    host().log2(mu.size(), mu.data(), logs.data());
    values.setZero();
    for (Index j = 0; j < mu.cols(); ++j) values -= mu.col(j) * logs.col(j);
    values = values.max(0.0);
    if (slopes != nullptr) *slopes = -logs - 1 / std::log(2.0);
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    return {facts::concave_in_schmidt_weights(cut()), facts::zero_on_products(cut()),
            above_norm(cut(), least_entropy),
            facts::above_linear_entropy(cut(), curves::entropy(cut().rows())),
            facts::continuity(steepest_entropy(static_cast<double>(cut().rows())))};
  }

  Bounds bounds(ConstMatrixView factor) override {
    const double a = shannon(bipartite::reduced_spectrum(factor, cut(), true));
    const double b = shannon(bipartite::reduced_spectrum(factor, cut(), false));
    const double coherent_information = std::max(a, b) - shannon(factor.rowwise().squaredNorm());
    const double from_norms =
        least_entropy(bipartite::least_mean_norm(factor, cut()), static_cast<double>(cut().rows()))
            .value;
    constexpr double margin = 10 * bipartite::rounding_margin;
    return {std::max(coherent_information, from_norms) - margin, std::min(a, b) + margin};
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    if (!bipartite::has_trace_norms(factor)) return {};
    const auto n = static_cast<double>(cut().rows());
    const Matrix rho = density_matrix_of(factor);
    Matrix best =
        bipartite::norm_witness(factor, cut(), [&](double norm) { return least_entropy(norm, n); });
    for (const bool of_rows : {true, false}) {
      best = higher_on(rho, std::move(best),
                       bipartite::coherent_information_witness(rho, cut(), of_rows));
    }
    return expectation(best, rho) > 0 ? best : Matrix();
  }

 private:
  LaneBuffer logs_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::Entropy)
