#include <algorithm>
#include <qroof/facts.hpp>
#include <qroof/facts_symmetry.hpp>
#include <qroof/facts_two_copies.hpp>
#include <qroof/free_states.hpp>
#include <qroof/lanes.hpp>
#include <qroof/plugin.hpp>

#include "bounds/bipartite_witnesses.hpp"
#include "state_lanes.hpp"

namespace qroof {
namespace {

class MeyerWallach : public Measure {
 public:
  explicit MeyerWallach(const Setup& setup) : qubits_(static_cast<Index>(setup.dims().size())) {
    if (std::ranges::count(setup.dims(), 2) != qubits_)
      throw std::invalid_argument("it needs qubits, 2,2,…");
    require_room_in_lanes(2 * total_dimension(setup.dims()));
  }

  static MeasureInfo info() {
    return {.name = "meyer-wallach",
            .summary = "Meyer-Wallach measure of any number of qubits",
            .description =
                "γ = 2 (1 − Σₖ tr ρₖ² / N) over the states ρₖ of the N single qubits.\n"
                "Meyer and Wallach, J. Math. Phys. 43, 4273 (2002).",
            .systems = Systems::qubits,
            .nonnegative = true,
            .local_unitary_invariant = true};
  }

  // For one qubit, 1 − tr ρ² = 2 det ρ.
  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    const Index d = psi.cols();
    const double weight = 4 / static_cast<double>(qubits_);
    lanes_.evaluate(psi, values, gradients, 2 * weight,
                    [&]<int W>(const ComplexLanes<W>* state, ComplexLanes<W>* slope, Index) {
                      Lanes<W> total{};
                      for (Index bit = 1; bit < d; bit *= 2) {
                        allow_stop(d);
                        total += add_determinant(state, d, bit, slope);
                      }
                      return weight * total;
                    });
    values = values.cwiseMax(0.0);
  }

  // By its definition, γ is twice the mean linear entropy of the qubits.
  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    return {facts::above_mean_linear_entropy(facts::single_subsystems(Dims(qubits_, 2)),
                                             {[](double l) { return 2 * l; }}),
            facts::zero_up_to_depth(1), facts::invariant_under_permutations(),
            facts::continuity(4 * std::sqrt(2.0))};
  }

  // On two qubits γ is the squared concurrence.
  Bounds bounds(ConstMatrixView factor) override {
    if (qubits_ != 2) return {};
    return {.lower = std::pow(bipartite::least_mean_norm(factor, Cut({2, 2}, {0})) - 1, 2)};
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    if (qubits_ != 2) return {};
    return bipartite::norm_witness(factor, Cut({2, 2}, {0}), [](double norm) {
      return Tangent{(norm - 1) * (norm - 1), 2 * (norm - 1)};
    });
  }

 private:
  /// Returns det ρ of the qubit at `bit`, and adds half its gradient to `slope`.
  template <int W>
  static Lanes<W> add_determinant(const ComplexLanes<W>* state, Index d, Index bit,
                                  ComplexLanes<W>* slope) {
    const auto with_zero_bit = [&](Index pair) { return pair + (pair & -bit); };
    Lanes<W> up{};
    Lanes<W> down{};
    ComplexLanes<W> coherence{};
    for (Index pair = 0; pair < d / 2; ++pair) {
      const Index j = with_zero_bit(pair);
      up += norm(state[j]);
      down += norm(state[j + bit]);
      coherence.add_conj_product(state[j + bit], state[j]);
    }
    for (Index pair = 0; pair < d / 2; ++pair) {
      const Index j = with_zero_bit(pair);
      slope[j] += down * state[j] - coherence * state[j + bit];
      slope[j + bit] += up * state[j + bit] - conj(coherence) * state[j];
    }
    return up * down - norm(coherence);
  }

  Index qubits_;
  StateLanes lanes_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::MeyerWallach)
