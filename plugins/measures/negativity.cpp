#include <qroof/facts.hpp>
#include <qroof/free_states.hpp>
#include <qroof/plugin.hpp>

#include "bounds/bipartite_witnesses.hpp"
#include "curves.hpp"

namespace qroof {
namespace {

class Negativity : public SchmidtMeasure {
 public:
  using SchmidtMeasure::SchmidtMeasure;

  static MeasureInfo info() {
    return {.name = "negativity",
            .summary = "negativity across a cut; its roof is the convex-roof extended negativity",
            .description =
                "N = ((Σ √μ)² − 1) / 2 over the Schmidt weights μ across the cut.\n"
                "Vidal and Werner, Phys. Rev. A 65, 032314 (2002).\n"
                "Lower bound: the negativity of ρ itself, and the same from realignment.\n"
                "Exact on two qubits.",
            .parameters = {cut_parameter()},
            .nonnegative = true,
            .local_unitary_invariant = true};
  }

  // There is a kink wherever one weight is zero, not only where N is.
  [[nodiscard]] Smoothing smoothing() const override { return Smoothing::by_measure(); }
  void set_smoothing_width(double width) override { width_ = std::max(width, 1e-20); }

  // N = Σ sᵢsⱼ over pairs. s = √μ is smoothed to μ/2ε below ε, and to √μ − ε/2 above. That keeps
  // it convex in √μ; a dip near zero would trap members where N is flat, as on isotropic states.
  void evaluate_weights(ConstWeights mu, Values values, Weights* slopes) override {
    if (work_.size() < mu.size() + mu.rows()) work_.resize(mu.size() + mu.rows());
    Weights roots(work_.data(), mu.rows(), mu.cols());
    Values total(work_.data() + mu.size(), mu.rows());
    roots = mu.max(width_ * width_).sqrt();
    if (slopes != nullptr) *slopes = 0.5 / roots;
    roots = 0.5 * (mu / roots + (roots - width_));
    values.setZero();
    total.setZero();
    for (Index j = 0; j < mu.cols(); ++j) {
      values += total * roots.col(j);
      total += roots.col(j);
    }
    for (Index j = 0; slopes != nullptr && j < mu.cols(); ++j)
      slopes->col(j) *= total - roots.col(j);
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    return {facts::concave_in_schmidt_weights(cut()),
            facts::zero_on_products(cut()),
            facts::above_curve_in_norm(cut(), [](double norm) { return (norm - 1) / 2; }),
            facts::above_linear_entropy(cut(), curves::negativity(cut().rows())),
            // Σ √μ is at most √n, and moves √n times as far as ψ does.
            facts::continuity(static_cast<double>(cut().rows())),
            {.name = "note: this is the convex roof of the negativity, not the ordinary negativity "
                     "of the mixed state"}};
  }

  // (tr √ρ)² is concave. The margin goes under the root, which would magnify a rounding error.
  Bounds bounds(ConstMatrixView factor) override {
    if (bipartite::is_two_qubits(cut())) {
      const Bounds twice = bipartite::concurrence_bounds(factor, cut());
      return {twice.lower / 2, twice.upper / 2};
    }
    const double roots = (bipartite::reduced_spectrum(factor, cut()).array() + 1e-14).sqrt().sum();
    return {(bipartite::least_mean_norm(factor, cut()) - 1) / 2, (roots * roots - 1) / 2};
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    return bipartite::linear_witness(factor, cut(), 0.5);
  }

 private:
  double width_ = 1e-20;  ///< ε, and never zero
  RealVector work_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::Negativity)
