// A measure that depends only on the Schmidt weights μ across a cut. The engine diagonalises the
// whole batch in vector lanes and applies the chain rule, which is safe where weights coincide.
//
//   struct Purity : qroof::SchmidtMeasure {
//     using SchmidtMeasure::SchmidtMeasure;
//     static qroof::MeasureInfo info() {
//       return {.name = "purity", .summary = "Σ μ²", .parameters = {qroof::cut_parameter()}};
//     }
//     void evaluate_weights(ConstWeights mu, Values values, Weights* slopes) override {
//       values = mu.square().rowwise().sum();
//       if (slopes) *slopes = 2 * mu;
//     }
//   };
#pragma once

#include <exception>
#include <new>
#include <qroof/host.hpp>
#include <qroof/measure.hpp>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace qroof::inline sdk {

inline Parameter cut_parameter() {
  return {.name = "cut",
          .type = Type::integer_list,
          .default_value = "[0]",
          .help = "the subsystems of side A, counted from 0",
          .min = 0};
}

/// Reads a state as a matrix: the subsystems of side A give the row, the others the column.
class Cut {
 public:
  Cut(const Dims& dims, const std::vector<Index>& side_a) {
    const auto parties = static_cast<Index>(dims.size());
    std::vector<bool> in_a(dims.size());
    for (const Index s : side_a) {
      if (s < 0 || s >= parties || in_a[s]) {
        throw std::invalid_argument("the cut must name different subsystems from 0 to " +
                                    std::to_string(parties - 1) + ", but has " + std::to_string(s));
      }
      in_a[s] = true;
      rows_ *= dims[s];
    }
    if (side_a.empty() || side_a.size() == dims.size()) {
      throw std::invalid_argument("the cut must leave a subsystem on each side");
    }
    order_.resize(total_dimension(dims));
    cols_ = total_dimension(dims) / rows_;
    // The subsystems of side A, and then the others, each add a less significant digit.
    Index filled = 1;
    for (const bool side : {true, false}) {
      Index place = rows_ * cols_;
      for (Index s = 0; s < parties; ++s) {
        place /= dims[s];
        if (in_a[s] != side) continue;
        for (Index entry = filled - 1; entry >= 0; --entry) {
          const std::int64_t start = order_[entry];
          for (Index digit = 0; digit < dims[s]; ++digit) {
            order_[entry * dims[s] + digit] = start + digit * place;
          }
        }
        filled *= dims[s];
      }
    }
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return cols_; }
  /// Where entry (row, col) stands in the state vector.
  [[nodiscard]] Index operator()(Index row, Index col) const { return order_[row * cols_ + col]; }

  /// The same cut with the smaller side as the rows.
  [[nodiscard]] Cut smaller_side_first() const {
    if (rows_ <= cols_) return *this;
    Cut swapped = *this;
    std::swap(swapped.rows_, swapped.cols_);
    for (Index i = 0; i < rows_; ++i) {
      for (Index j = 0; j < cols_; ++j) swapped.order_[j * rows_ + i] = (*this)(i, j);
    }
    return swapped;
  }

  [[nodiscard]] const std::int64_t* order() const { return order_.data(); }

 private:
  Index rows_ = 1;
  Index cols_ = 1;
  std::vector<std::int64_t> order_;
};

class SchmidtMeasure : public Measure {
 public:
  using Weights = Eigen::Map<Eigen::ArrayXXd>;
  using ConstWeights = Eigen::Map<const Eigen::ArrayXXd>;
  using Values = Eigen::Map<Eigen::ArrayXd>;

  /// Takes the cut from the parameter that `cut_parameter` declares.
  explicit SchmidtMeasure(const Setup& setup)
      : SchmidtMeasure(Cut(setup.dims(), setup.integers("cut"))) {}
  explicit SchmidtMeasure(const Cut& cut) : cut_(cut.smaller_side_first()) {}

  /// Each row of `mu` holds one state's weights: never negative, in no particular order, and with
  /// square roots that stay accurate near zero. Unless null, `slopes` gets ∂value/∂μ.
  virtual void evaluate_weights(ConstWeights mu, Values values, Weights* slopes) = 0;

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) final {
    // A measure that smooths its own kinks is steep in each small weight.
    const auto kernel = smoothing().own ? host().schmidt_fine : host().schmidt;
    if (kernel(psi.rows(), cut_.rows(), cut_.cols(), cut_.order(), as_doubles(psi.data()),
               on_weights, this, values.data(),
               gradients != nullptr ? as_doubles(gradients->data()) : nullptr) != 0) {
      throw std::bad_alloc();
    }
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

 protected:
  /// With the smaller side as its rows.
  [[nodiscard]] const Cut& cut() const { return cut_; }

 private:
  static void on_weights(void* context, std::int64_t count, std::int64_t n, const double* weights,
                         double* values, double* slopes) noexcept {
    auto& self = *static_cast<SchmidtMeasure*>(context);
    try {
      Weights slope_view(slopes, count, n);
      self.evaluate_weights(ConstWeights(weights, count, n), Values(values, count),
                            slopes != nullptr ? &slope_view : nullptr);
    } catch (...) {
      self.failure_ = std::current_exception();
    }
  }

  Cut cut_;
  std::exception_ptr failure_;
};

}  // namespace qroof::inline sdk
