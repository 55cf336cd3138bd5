#include <memory>
#include <qroof/facts.hpp>
#include <qroof/facts_symmetry.hpp>
#include <qroof/plugin.hpp>

#include "bounds/bipartite_witnesses.hpp"
#include "bounds/weight_bounds.hpp"
#include "curves.hpp"
#include "large_states.hpp"
#include "product_search.hpp"

namespace qroof {
namespace {

/// For two parties, the largest squared overlap is the largest Schmidt weight.
class TwoParties final : public SchmidtMeasure {
 public:
  using SchmidtMeasure::SchmidtMeasure;

  void evaluate_weights(ConstWeights mu, Values values, Weights* slopes) override {
    if (slopes != nullptr) slopes->setZero();
    for (Index i = 0; i < mu.rows(); ++i) {
      Index largest = 0;
      values(i) = std::max(0.0, 1 - mu.row(i).maxCoeff(&largest));
      if (slopes != nullptr) (*slopes)(i, largest) = -1;
    }
  }
};

class ManyParties final : public StateMeasure {
 public:
  ManyParties(const Dims& dims, Index starts) : search_(dims, starts) {}

  // The nearest product state is stationary, so it stays fixed in the derivative.
  double evaluate_state(const Vector& psi, Vector* gradient) override {
    const Vector& product = search_.nearest(psi);
    const Complex overlap = product.dot(psi);
    if (gradient != nullptr) *gradient = -2.0 * overlap * product;
    return std::max(0.0, 1 - std::norm(overlap));
  }

 private:
  ProductSearch search_;
};

class Geometric : public Measure {
 public:
  explicit Geometric(const Setup& setup) : dims_(setup.dims()) {
    if (dims_.size() < 2) throw std::invalid_argument("it needs at least two subsystems");
    if (dims_.size() == 2) {
      route_ = std::make_unique<TwoParties>(Cut(dims_, {0}));
      return;
    }
    const Index chosen = setup.integer("starts");
    const Index automatic = std::clamp<Index>(total_dimension(dims_), 16, 256);
    route_ = std::make_unique<ManyParties>(dims_, chosen > 0 ? chosen : automatic);
  }

  static MeasureInfo info() {
    return {
        .name = "geometric",
        .summary = "geometric measure of entanglement of any number of parties",
        .description =
            "1 − max |⟨φ|ψ⟩|² over the product states φ. For three or more parties the\n"
            "maximum comes from a local search; if that misses, the value is too high.\n"
            "Wei and Goldbart, Phys. Rev. A 68, 042307 (2003).\n"
            "Lower bound: partial transpose and realignment of each party against the rest.\n"
            "Exact on two qubits.",
        .parameters = {{.name = "starts",
                        .type = Type::integer,
                        .default_value = "0",
                        .help = "starts of that search; 0 takes the dimension, within 16 to 256",
                        .min = 0,
                        .max = 65536}},
        .nonnegative = true,
        .local_unitary_invariant = true};
  }

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    route_->evaluate(psi, values, gradients);
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    if (dims_.size() > 2) {
      std::vector<Fact> found = curves::geometric_from_cuts(dims_);
      found.push_back(facts::one_sided());
      found.push_back(facts::continuity(1));
      found.push_back(facts::invariant_under_permutations());
      return found;
    }
    const Cut cut = Cut(dims_, {0}).smaller_side_first();
    return {facts::concave_in_schmidt_weights(cut),
            facts::above_linear_entropy(cut, curves::geometric(cut.rows())), facts::continuity(1)};
  }

  Bounds bounds(ConstMatrixView factor) override {
    Bounds found{0, 1};
    const bool two = dims_.size() == 2;
    for (Index party = 0; party < (two ? 1 : std::ssize(dims_)); ++party) {
      allow_stop(factor.cols());
      const Cut cut = Cut(dims_, {party}).smaller_side_first();
      const Tangent least = least_other_weights(bipartite::least_mean_norm(factor, cut),
                                                static_cast<double>(cut.rows()));
      found.lower = std::max(found.lower, least.value - bipartite::rounding_margin);
      if (!two) continue;
      found.upper =
          1 - bipartite::reduced_spectrum(factor, cut).maxCoeff() + bipartite::rounding_margin;
    }
    return found;
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    if (!bipartite::has_trace_norms(factor)) return {};
    const Matrix rho = density_matrix_of(factor);
    Matrix best;
    for (Index party = 0; party < (dims_.size() == 2 ? 1 : std::ssize(dims_)); ++party) {
      const Cut cut = Cut(dims_, {party}).smaller_side_first();
      const auto curve = [&](double norm) {
        return least_other_weights(norm, static_cast<double>(cut.rows()));
      };
      best = higher_on(rho, std::move(best), bipartite::norm_witness(factor, cut, curve));
    }
    return best;
  }

 private:
  Dims dims_;
  std::unique_ptr<Measure> route_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::Geometric)
