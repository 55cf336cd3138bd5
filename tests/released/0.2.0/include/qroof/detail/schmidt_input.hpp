// The Schmidt weights of a batch, in decreasing order, as inputs of a tape. Only the weights are
// differentiated, never the Schmidt vectors, so nothing is divided by a difference of weights.
#pragma once

#include <algorithm>
#include <new>
#include <qroof/host.hpp>
#include <qroof/schmidt.hpp>
#include <vector>

namespace qroof::inline sdk::detail {

class SchmidtInput {
 public:
  /// The cut has its smaller side first. `fine` also tells apart several weights near zero.
  SchmidtInput(Cut cut, bool fine) : cut_(std::move(cut)), fine_(fine) {}

  void find_weights(ConstMatrixView psi) {
    count_ = psi.rows();
    weights_.resize(count_ * cut_.rows());
    slopes_.resize(weights_.size());
    ranks_.resize(weights_.size());
    unused_values_.resize(count_);
    decompose(psi, nullptr);
  }

  /// Weight j of each state, and where the derivatives in it go.
  [[nodiscard]] const double* weights(Index j) const { return weights_.data() + j * count_; }
  double* slopes(Index j) { return slopes_.data() + j * count_; }

  void add_gradient(ConstMatrixView psi, MatrixView gradients) {
    share_.resize(psi.size());
    decompose(psi, as_doubles(share_.data()));
    for (Index x = 0; x < psi.size(); ++x) gradients(x) += share_[x];
  }

 private:
  void decompose(ConstMatrixView psi, double* gradients) {
    const auto kernel = fine_ ? host().schmidt_fine : host().schmidt;
    if (kernel(count_, cut_.rows(), cut_.cols(), cut_.order(), as_doubles(psi.data()), exchange,
               this, unused_values_.data(), gradients) != 0) {
      throw std::bad_alloc();
    }
  }

  /// Takes the weights of some rows, or hands back their slopes.
  static void exchange(void* context, std::int64_t count, std::int64_t n, const double* weights,
                       double* values, double* slopes) noexcept {
    auto& self = *static_cast<SchmidtInput*>(context);
    const Index first = values - self.unused_values_.data();
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < n; ++j) {
        Index& rank = self.ranks_[(first + i) * n + j];
        if (slopes != nullptr) {
          slopes[j * count + i] = self.slopes(rank)[first + i];
          continue;
        }
        const double weight = weights[j * count + i];
        rank = 0;
        for (Index other = 0; other < n; ++other) {
          const double rival = weights[other * count + i];
          rank += rival > weight || (rival == weight && other < j) ? 1 : 0;
        }
        self.weights_[rank * self.count_ + first + i] = weight;
      }
    }
  }

  Cut cut_;
  bool fine_;
  Index count_ = 0;
  std::vector<double> weights_, slopes_, unused_values_;
  std::vector<Index> ranks_;
  std::vector<Complex> share_;
};

}  // namespace qroof::inline sdk::detail
