#include <algorithm>
#include <qroof/facts_symmetry.hpp>
#include <qroof/free_states.hpp>
#include <qroof/plugin.hpp>

#include "bounds/bipartite_witnesses.hpp"
#include "curves.hpp"
#include "gme_bounds.hpp"
#include "minors.hpp"
#include "state_lanes.hpp"

namespace qroof {
namespace {

class GmeConcurrence : public Measure {
 public:
  explicit GmeConcurrence(const Setup& setup) : dims_(setup.dims()) {
    const Index parties = std::ssize(dims_);
    if (parties < 2 || parties > 12) throw std::invalid_argument("it needs 2 to 12 subsystems");
    for (Index members = 1; members < Index{1} << (parties - 1); ++members) {
      cuts_.emplace_back(dims_, [&](Index s) { return (members >> s & 1) != 0; });
      allow_stop(std::ssize(cuts_.back().cols));
    }
    fits_lanes_ = std::all_of(cuts_.begin(), cuts_.end(), minors::fits_lanes);
  }

  static MeasureInfo info() {
    return {.name = "gme-concurrence",
            .summary = "concurrence of genuine multipartite entanglement",
            .description =
                "The least concurrence √(2 (1 − Σ μ²)) over all cuts of 2 to 12 subsystems.\n"
                "Ma, Chen, Chen, Spengler, Gabriel and Huber, Phys. Rev. A 83, 062325 (2011).\n"
                "Lower bound: theirs, from the diagonal and antidiagonal of ρ, in the given basis\n"
                "and in one that turns with ρ; and the fidelity with its leading eigenvector.",
            .systems = Systems::qubits,
            .nonnegative = true,
            .local_unitary_invariant = true};
  }

  [[nodiscard]] Smoothing smoothing() const override { return Smoothing::at_zero(2); }

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    if (!fits_lanes_) return evaluate_large(psi, values, gradients);
    lanes_.evaluate(psi, values, gradients, 1,
                    [&]<int W>(const ComplexLanes<W>* state, ComplexLanes<W>* slope, Index count) {
                      const Split* weakest[W] = {};
                      const Lanes<W> value = 2 * sqrt(least_over_cuts(state, weakest));
                      if (gradients == nullptr) return value;
                      const Lanes<W> scale = 4 / (value + floor);
                      for (int lane = 0; lane < W && lane < count; ++lane) {
                        const Split* cut = weakest[lane];
                        if (std::find(weakest, weakest + lane, cut) != weakest + lane) continue;
                        const auto weight =
                            Lanes<W>::generate([&](int l) { return weakest[l] == cut ? 1. : 0.; });
                        minors::sum_of_squares<true>(*cut, state, weight * scale, slope);
                      }
                      return value;
                    });
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    std::vector<facts::Side> sides(cuts_.size());
    std::transform(cuts_.begin(), cuts_.end(), sides.begin(),
                   [](const Split& cut) { return cut.rows; });
    return {facts::above_least_linear_entropy(sides, curves::concurrence()),
            facts::zero_up_to_depth(std::ssize(dims_) - 1), facts::invariant_under_permutations(),
            curves::concurrence_continuity()};
  }

  Bounds bounds(ConstMatrixView factor) override {
    Bounds found{.lower = 0};
    if (dims_.size() == 2) {
      found = bipartite::concurrence_bounds(factor, Cut(dims_, {0}).smaller_side_first());
    }
    found.lower = std::max(found.lower, gme::lower_bound(factor, dims_, cuts_));
    return found;
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    if (!has_few_entries(factor)) return {};
    Matrix best = gme::witness(factor, dims_, cuts_);
    if (dims_.size() > 2) return best;
    return higher_on(density_matrix_of(factor),
                     bipartite::concurrence_witness(factor, Cut(dims_, {0}).smaller_side_first()),
                     std::move(best));
  }

 private:
  /// Makes the gradient 0, not 0/0, on a product across the cut.
  static constexpr double floor = 1e-100;

  void evaluate_large(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) {
    RealVector pairs(std::ssize(cuts_));
    for (Index i = 0; i < psi.rows(); ++i) {
      for (Index c = 0; c < pairs.size(); ++c) pairs(c) = large_.sum_of_squares(cuts_[c], psi, i);
      Index weakest = 0;
      values(i) = 2 * std::sqrt(pairs.minCoeff(&weakest));
      if (gradients == nullptr) continue;
      large_.differentiate(cuts_[weakest], psi, i, 4 / (values(i) + floor), *gradients);
    }
  }

  template <int W>
  Lanes<W> least_over_cuts(const ComplexLanes<W>* state, const Split** weakest) const {
    double least[W] = {};
    for (const Split& cut : cuts_) {
      allow_stop(std::ssize(cut.rows) * std::ssize(cut.cols));
      const Lanes<W> pairs = minors::sum_of_squares<false, W>(cut, state, Lanes<W>{}, nullptr);
      for (int lane = 0; lane < W; ++lane) {
        if (weakest[lane] != nullptr && least[lane] <= pairs[lane]) continue;
        least[lane] = pairs[lane];
        weakest[lane] = &cut;
      }
    }
    return Lanes<W>::load(least);
  }

  Dims dims_;
  std::vector<Split> cuts_;
  bool fits_lanes_ = false;
  StateLanes lanes_;
  minors::OfLargeState large_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::GmeConcurrence)
