#include <map>
#include <memory>
#include <qroof/facts.hpp>
#include <qroof/facts_symmetry.hpp>
#include <qroof/plugin.hpp>

#include "bounds/bipartite_witnesses.hpp"
#include "bounds/fidelity_bounds.hpp"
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

class ManyParties final : public Measure {
 public:
  ManyParties(const Dims& dims, Index starts) : search_(dims, starts) {}

  // The nearest product state is stationary, so it stays fixed in the derivative.
  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    search_.nearest_if_close(psi, products_);
    for (Index i = 0; i < psi.rows(); ++i) {
      if (products_.row(i).isZero(0))
        products_.row(i) = search_.nearest(psi.row(i).transpose()).transpose();
      const Complex overlap = products_.row(i).dot(psi.row(i));
      if (gradients != nullptr) gradients->row(i) = -2.0 * overlap * products_.row(i);
      values(i) = std::max(0.0, 1 - std::norm(overlap));
    }
  }

 private:
  ProductSearch search_;
  Matrix products_;
};

std::unique_ptr<Measure> distance_to_products(const Dims& dims, Index starts) {
  if (dims.size() == 2) return std::make_unique<TwoParties>(Cut(dims, {0}));
  return std::make_unique<ManyParties>(dims, starts);
}

/// The least over the partitions, with each block taken as one party.
class ManyPartitions final : public Measure {
 public:
  ManyPartitions(const FreeStates& free, Index starts) {
    require_room(static_cast<double>(free.partitions.size() * sizeof(Index)) *
                 static_cast<double>(total_dimension(free.dims)));
    for (const Partition& blocks : free.partitions) {
      Dims sizes;
      Block in_order;
      for (const Block& block : blocks) {
        sizes.push_back(free.size_of(block));
        in_order.insert(in_order.end(), block.begin(), block.end());
      }
      if (sizes.size() == 1) continue;
      std::unique_ptr<Measure>& route = routes_[sizes];
      if (!route) route = distance_to_products(sizes, starts);
      orders_.emplace_back(block_offsets(free.dims, in_order), route.get());
    }
  }

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    values.setConstant(orders_.empty() ? 0 : 2);
    if (gradients != nullptr) gradients->setZero();
    Matrix reordered(psi.rows(), psi.cols());
    Matrix slopes(psi.rows(), psi.cols());
    MatrixView slope_view = view(slopes);
    RealVector own(psi.rows());
    for (const auto& [order, route] : orders_) {
      allow_stop(psi.size());
      for (Index x = 0; x < psi.cols(); ++x) reordered.col(x) = psi.col(order[x]);
      route->evaluate(const_view(reordered), view(own),
                      gradients != nullptr ? &slope_view : nullptr);
      for (Index i = 0; i < psi.rows(); ++i) {
        if (own(i) >= values(i)) continue;
        values(i) = own(i);
        for (Index x = 0; gradients != nullptr && x < psi.cols(); ++x)
          (*gradients)(i, order[x]) = slopes(i, x);
      }
    }
  }

 private:
  std::map<Dims, std::unique_ptr<Measure>> routes_;
  std::vector<std::pair<std::vector<Index>, Measure*>> orders_;
};

class Geometric : public Measure {
 public:
  explicit Geometric(const Setup& setup)
      : dims_(setup.dims()), free_(FreeStates::up_to_depth(dims_, setup.integer("depth"))) {
    if (dims_.size() < 2) throw std::invalid_argument("it needs at least two subsystems");
    const Index chosen = setup.integer("starts");
    const Index starts = chosen > 0 ? chosen : std::clamp<Index>(total_dimension(dims_), 16, 256);
    route_ = free_.depth == 1 ? distance_to_products(dims_, starts)
                              : std::make_unique<ManyPartitions>(free_, starts);
  }

  static MeasureInfo info() {
    return {
        .name = "geometric",
        .summary = "geometric measure of entanglement of any number of parties",
        .description =
            "1 − max |⟨φ|ψ⟩|² over the products φ of blocks of at most `depth` parties. Its roof\n"
            "is zero just when the entanglement depth is at most that. At a depth of one less\n"
            "than the number of parties it is the generalised geometric measure. Over three or\n"
            "more blocks the maximum comes from a local search; if that misses, the value is\n"
            "too high. Wei and Goldbart, Phys. Rev. A 68, 042307 (2003).\n"
            "Lower bound: the fidelity with the leading eigenvector, and at depth 1 the partial\n"
            "transpose and realignment of each party against the rest. Exact on two qubits.",
        .parameters = {{.name = "starts",
                        .type = Type::integer,
                        .default_value = "0",
                        .help = "starts of that search; 0 takes the dimension, within 16 to 256",
                        .min = 0,
                        .max = 65536},
                       {.name = "depth",
                        .type = Type::integer,
                        .default_value = "1",
                        .help = "blocks of up to so many parties count as products",
                        .min = 1}},
        .nonnegative = true,
        .local_unitary_invariant = true};
  }

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    route_->evaluate(psi, values, gradients);
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    std::vector<Fact> found;
    if (free_.depth == 1 && dims_.size() == 2) {
      const Cut cut = Cut(dims_, {0}).smaller_side_first();
      found = {facts::concave_in_schmidt_weights(cut),
               facts::above_linear_entropy(cut, curves::geometric(cut.rows())),
               above_norm(cut, least_other_weights)};
    } else {
      if (free_.depth == 1) found = curves::geometric_from_cuts(dims_);
      found.push_back(facts::invariant_under_permutations());
    }
    if (std::any_of(free_.partitions.begin(), free_.partitions.end(),
                    [](const Partition& blocks) { return blocks.size() > 2; })) {
      found.push_back(facts::one_sided());
    }
    found.insert(found.end(), {facts::continuity(1), facts::zero_up_to_depth(free_.depth),
                               facts::above_distance_to_free_states()});
    return found;
  }

  Bounds bounds(ConstMatrixView factor) override {
    Bounds found{fidelity::lower_bound(factor, free_), 1};
    const bool two = dims_.size() == 2;
    for (Index party = 0; party < parties_apart(); ++party) {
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
    if (!has_few_entries(factor)) return {};
    const Matrix rho = density_matrix_of(factor);
    Matrix best;
    for (Index party = 0; party < parties_apart(); ++party) {
      const Cut cut = Cut(dims_, {party}).smaller_side_first();
      const auto curve = [&](double norm) {
        return least_other_weights(norm, static_cast<double>(cut.rows()));
      };
      best = higher_on(rho, std::move(best), bipartite::norm_witness(factor, cut, curve));
    }
    return higher_on(rho, std::move(best), fidelity::witness(factor, free_));
  }

 private:
  /// Those whose cuts from the rest bound the measure.
  [[nodiscard]] Index parties_apart() const {
    if (free_.depth > 1) return 0;
    return dims_.size() == 2 ? 1 : std::ssize(dims_);
  }

  Dims dims_;
  FreeStates free_;
  std::unique_ptr<Measure> route_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::Geometric)
