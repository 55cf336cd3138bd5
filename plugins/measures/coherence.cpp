#include <qroof/facts.hpp>
#include <qroof/facts_symmetry.hpp>
#include <qroof/plugin.hpp>

#include "bounds/witnesses.hpp"

namespace qroof {
namespace {

class Coherence : public Measure {
 public:
  explicit Coherence(const Setup& setup) : n_(static_cast<double>(total_dimension(setup.dims()))) {}

  static MeasureInfo info() {
    return {.name = "coherence",
            .summary = "entropy of coherence; its roof is the coherence of formation",
            .description =
                "−Σ |ψᵢ|² log₂ |ψᵢ|² in the basis that the state is given in, in bits.\n"
                "Winter and Yang, Phys. Rev. Lett. 116, 120404 (2016).\n"
                "Lower bound: the relative entropy of coherence, and the least entropy that\n"
                "Σ |ρᵢⱼ| allows.",
            .systems = Systems::single,
            .nonnegative = true};
  }

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    if (work_.size() < psi.size()) work_.resize(psi.size());
    Eigen::Map<RealMatrix> logs(work_.data(), psi.rows(), psi.cols());
    logs = psi.cwiseAbs2();
    host().log2(logs.size(), logs.data(), logs.data());
    values.setZero();
    for (Index j = 0; j < psi.cols(); ++j)
      values -= psi.col(j).cwiseAbs2().cwiseProduct(logs.col(j));
    values = values.cwiseMax(0.0);
    if (gradients != nullptr) *gradients = (-2 * logs).cwiseProduct(psi);
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    return {facts::concave_in_populations(), facts::invariant_under_permutations(),
            facts::invariant_under_weyl_strings(), facts::continuity(steepest_entropy(n_))};
  }

  Bounds bounds(ConstMatrixView factor) override {
    const double dephased = shannon(factor.colwise().squaredNorm());
    const double relative = dephased - shannon(factor.rowwise().squaredNorm());
    const double least = least_entropy(entrywise_norm(factor), n_).value;
    return {std::max(relative, least) - 1e-12, dephased + 1e-12};
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    if (!has_few_entries(factor)) return {};
    const Matrix rho = density_matrix_of(factor);
    const auto log_of_diagonal = [](const Matrix& sigma, double margin) {
      Matrix logarithm = Matrix::Zero(sigma.rows(), sigma.cols());
      for (Index i = 0; i < sigma.rows(); ++i)
        logarithm(i, i) = std::log2(sigma(i, i).real() + margin);
      return logarithm;
    };
    const Matrix best = higher_on(rho,
                                  tangent_witness(entrywise_norm_operator(rho), rho, n_,
                                                  [&](double x) { return least_entropy(x, n_); }),
                                  relative_entropy_witness(rho, log_of_diagonal));
    return expectation(best, rho) > 0 ? best : Matrix();
  }

 private:
  double n_;
  RealVector work_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::Coherence)
