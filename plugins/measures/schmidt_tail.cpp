#include <algorithm>
#include <numeric>
#include <qroof/facts.hpp>
#include <qroof/facts_norm.hpp>
#include <qroof/plugin.hpp>

#include "bounds/bipartite_witnesses.hpp"
#include "bounds/fidelity_bounds.hpp"

namespace qroof {
namespace {

class SchmidtTail : public SchmidtMeasure {
 public:
  explicit SchmidtTail(const Setup& setup)
      : SchmidtMeasure(setup),
        k_(std::min(setup.integer("k"), cut().rows())),
        free_(FreeStates::across(setup.dims(), setup.integers("cut"), k_)),
        order_(cut().rows()) {}

  static MeasureInfo info() {
    return {.name = "schmidt-tail",
            .summary = "weight beyond Schmidt rank k; its roof is zero up to Schmidt number k",
            .description =
                "1 − the sum of the k largest Schmidt weights across the cut.\n"
                "Vidal, Phys. Rev. Lett. 83, 1046 (1999).\n"
                "Lower bound: the fidelity with the leading eigenvector and with maximally\n"
                "entangled states near it, the partial transpose, and realignment.",
            .parameters = {{.name = "k",
                            .type = Type::integer,
                            .default_value = "1",
                            .help = "the largest Schmidt rank on which it is zero",
                            .min = 1},
                           cut_parameter()},
            .nonnegative = true,
            .local_unitary_invariant = true};
  }

  // The sum of the small weights subtracts nothing, and so stays accurate near zero.
  void evaluate_weights(ConstWeights mu, Values values, Weights* slopes) override {
    if (slopes != nullptr) slopes->setZero();
    values.setZero();
    for (Index i = 0; i < mu.rows(); ++i) {
      std::iota(order_.begin(), order_.end(), 0);
      std::nth_element(order_.begin(), order_.begin() + k_, order_.end(),
                       [&](Index a, Index b) { return mu(i, a) > mu(i, b); });
      for (Index j = k_; j < mu.cols(); ++j) {
        values(i) += mu(i, order_[j]);
        if (slopes != nullptr) (*slopes)(i, order_[j]) = 1;
      }
    }
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    return {facts::concave_in_schmidt_weights(cut()), facts::continuity(1),
            facts::zero_up_to_schmidt_rank(cut(), k_), facts::above_distance_to_free_states(),
            facts::above_curve_in_norm(cut(), [this](double norm) { return least(norm).value; })};
  }

  Bounds bounds(ConstMatrixView factor) override {
    const double from_norms = least(bipartite::least_mean_norm(factor, cut())).value;
    const RealVector reduced = bipartite::reduced_spectrum(factor, cut());
    return {std::max(from_norms - bipartite::rounding_margin, fidelity::lower_bound(factor, free_)),
            1 - reduced.tail(k_).sum() + bipartite::rounding_margin};
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    if (!has_few_entries(factor)) return {};
    return higher_on(density_matrix_of(factor),
                     bipartite::norm_witness(factor, cut(), [&](double x) { return least(x); }),
                     fidelity::witness(factor, free_));
  }

 private:
  /// At a given tail, (Σ √μ)² is largest with equal weights in the head, and equal ones in the
  /// tail.
  [[nodiscard]] Tangent least(double norm) const {
    const auto k = static_cast<double>(k_);
    const Tangent of_groups = least_other_weights(norm / k, static_cast<double>(cut().rows()) / k);
    return {of_groups.value, of_groups.slope / k};
  }

  Index k_;
  FreeStates free_;
  std::vector<Index> order_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::SchmidtTail)
