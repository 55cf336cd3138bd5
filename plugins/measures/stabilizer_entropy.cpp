#include <algorithm>
#include <qroof/facts.hpp>
#include <qroof/facts_symmetry.hpp>
#include <qroof/lanes.hpp>
#include <qroof/plugin.hpp>

#include "state_lanes.hpp"

namespace qroof {
namespace {

template <int W>
void walsh_hadamard(Lanes<W>* x, Index d) {
  for (Index bit = 1; bit < d; bit *= 2) {
    for (Index pair = 0; pair < d / 2; ++pair) {
      const Index j = pair + (pair & -bit);
      const Lanes<W> difference = x[j] - x[j + bit];
      x[j] += x[j + bit];
      x[j + bit] = difference;
    }
  }
}

class StabilizerEntropy : public Measure {
 public:
  explicit StabilizerEntropy(const Setup& setup)
      : alpha_(setup.real("alpha")),
        dimension_(static_cast<double>(total_dimension(setup.dims()))) {
    if (!std::ranges::all_of(setup.dims(), [](Index levels) { return levels == 2; })) {
      throw std::invalid_argument("it needs qubits, 2,2,…");
    }
    require_room_in_lanes(3 * total_dimension(setup.dims()));
  }

  static MeasureInfo info() {
    return {
        .name = "stabilizer-entropy",
        .summary = "linear stabilizer entropy, a measure of magic",
        .description =
            "1 − 2⁻ⁿ Σ |⟨P⟩|^(2 alpha) over the 4ⁿ Pauli strings P of n qubits.\n"
            "Its roof is a magic monotone for whole alpha ≥ 2.\n"
            "Leone and Bittel, Phys. Rev. A 110, L040403 (2024).",
        .parameters =
            {{.name = "alpha", .default_value = "2", .help = "the order", .min = 1, .max = 100}},
        .systems = Systems::qubits,
        .nonnegative = true};
  }

  // For the strings that flip the same bits, ±⟨P⟩ is the Walsh-Hadamard transform of Re v + Im v,
  // with vⱼ = ψⱼ conj ψ_(j xor flips). So a state costs n 4ⁿ steps, not 8ⁿ.
  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    const Index d = psi.cols();
    const double weight = -1 / static_cast<double>(d);
    lanes_.evaluate(psi, values, gradients, 2 * alpha_ * weight,
                    [&]<int W>(const ComplexLanes<W>* state, ComplexLanes<W>* slope, Index) {
                      using Z = ComplexLanes<W>;
                      auto* pauli = paulis_.get<Lanes<W>>(d);
                      Lanes<W> total{};
                      for (Index flips = 0; flips < d; ++flips) {
                        allow_stop(d);
                        for (Index j = 0; j < d; ++j) {
                          const Z v = state[j] * conj(state[j ^ flips]);
                          pauli[j] = v.re + v.im;
                        }
                        walsh_hadamard(pauli, d);
                        for (Index j = 0; j < d; ++j) {
                          const Lanes<W> odd = odd_power(pauli[j]);
                          total += odd * pauli[j];
                          pauli[j] = odd;
                        }
                        if (gradients == nullptr) continue;
                        walsh_hadamard(pauli, d);
                        for (Index j = 0; j < d; ++j) {
                          const Z by{pauli[j] + pauli[j ^ flips], pauli[j] - pauli[j ^ flips]};
                          slope[j].add_product(by, state[j ^ flips]);
                        }
                      }
                      return weight * total + 1.0;
                    });
    values = values.cwiseMax(0.0);
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    // The ⟨P⟩ have a norm of √d, and move √(2d) times as far as ψ does. The sum has d² terms.
    return {
        facts::invariant_under_permutations(), facts::invariant_under_weyl_strings(),
        facts::continuity(2 * std::sqrt(2.0) * alpha_, 1, dimension_ * dimension_ * DBL_EPSILON)};
  }

 private:
  /// x |x|^(2 alpha − 2)
  template <int W>
  [[nodiscard]] Lanes<W> odd_power(const Lanes<W>& x) const {
    const Lanes<W> square = x * x;
    if (alpha_ == 2) return x * square;
    if (alpha_ != std::floor(alpha_)) {
      return x * Lanes<W>::generate([&](int i) { return std::pow(square[i], alpha_ - 1); });
    }
    Lanes<W> power = x;
    for (int n = static_cast<int>(alpha_); n > 1; --n) power = power * square;
    return power;
  }

  double alpha_;
  double dimension_;
  StateLanes lanes_;
  LaneBuffer paulis_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::StabilizerEntropy)
