#include <numbers>
#include <qroof/facts.hpp>
#include <qroof/facts_symmetry.hpp>
#include <qroof/free_states.hpp>
#include <qroof/plugin.hpp>
#include <qroof/rounding.hpp>

#include "bounds/bipartite_witnesses.hpp"
#include "curves.hpp"

namespace qroof {
namespace {

class Renyi : public SchmidtMeasure {
 public:
  explicit Renyi(const Setup& setup) : SchmidtMeasure(setup), t_(setup.real("alpha") - 1) {}

  static MeasureInfo info() {
    return {
        .name = "renyi",
        .summary = "Rényi entropy of entanglement across a cut",
        .description =
            "log₂(Σ μ^alpha) / (1 − alpha) over the Schmidt weights μ across the cut, and\n"
            "−Σ μ log₂ μ at alpha = 1. Its roof is an entanglement monotone for alpha ≤ 1.\n"
            "Vidal, J. Mod. Opt. 47, 355 (2000).\n"
            "Lower bound: from those of entropy, linear-entropy and geometric, since the\n"
            "value falls as alpha grows. Exact on two qubits from alpha = 0.823 on.",
        .parameters =
            {{.name = "alpha", .default_value = "2", .help = "the order", .min = 0.1, .max = 1e6},
             cut_parameter()},
        .nonnegative = true,
        .local_unitary_invariant = true};
  }

  [[nodiscard]] Smoothing smoothing() const override {
    return t_ < 0 ? Smoothing::by_measure() : Smoothing{};
  }
  void set_smoothing_width(double width) override {
    knee_ = std::clamp(width * width, no_knee, 1.0);
    lowering_ = t_ < 0 ? std::pow(knee_, t_) * std::numbers::log2e : 0;
  }

  // With t = alpha − 1, μ^alpha is smoothed to μ νᵗ + t min(μ, ε²) ε²ᵗ with ν = max(μ, ε²):
  // straight below ε², and lowered to fit above. Taking out the largest ν averts underflow at large
  // t, and expm1 and log1p avert 0/0 at small t.
  void evaluate_weights(ConstWeights mu, Values values, Weights* slopes) override {
    if (work_.size() < mu.size()) work_.resize(mu.size());
    Weights rise(work_.data(), mu.rows(), mu.cols());
    rise = mu.max(knee_);
    host().log2(rise.size(), rise.data(), rise.data());
    values = -rise.col(0);
    for (Index j = 1; j < mu.cols(); ++j) values = values.min(-rise.col(j));
    for (Index j = 0; j < mu.cols(); ++j) rise.col(j) += values;

    // From log₂ of ν/νₘₐₓ to ((ν/νₘₐₓ)ᵗ − 1) / (t ln 2), which tends to it.
    const double rate = t_ * std::numbers::ln2;
    if (std::abs(t_) >= 0.1) {
      rise = ((rate * rise).exp() - 1) / rate;
    } else if (t_ != 0) {
      for (Index x = 0; x < rise.size(); ++x) rise(x) = std::expm1(rate * rise(x)) / rate;
    }
    const auto shrink = [&](double x) { return t_ == 0 ? x : std::log1p(rate * x) / rate; };
    const double at_product_state = -shrink(lowering_ * knee_);
    for (Index i = 0; i < mu.rows(); ++i) {
      const double lowering = t_ < 0 ? lowering_ * std::exp(rate * values(i)) : 0;
      double mean = 0;
      for (Index j = 0; j < mu.cols(); ++j) {
        mean += mu(i, j) * rise(i, j) + lowering * std::min(mu(i, j), knee_);
      }
      values(i) = std::max(0.0, values(i) - shrink(mean) - at_product_state);
      const double scale = -(t_ + 1) / (1 + rate * mean);
      for (Index j = 0; slopes != nullptr && j < mu.cols(); ++j)
        (*slopes)(i, j) = scale * rise(i, j);
    }
  }

  [[nodiscard]] std::vector<Fact> declared_facts() const override {
    // Above order 1 it is concave only for two weights, and then up to order 2.
    const bool concave = t_ <= (cut().rows() <= 2 ? 1 : 0);
    std::vector<Fact> found{
        concave ? facts::concave_in_schmidt_weights(cut()) : facts::invariant_across(cut()),
        continuity(), facts::zero_on_products(cut()),
        facts::above_curve_in_norm(cut(), [this](double norm) { return least(norm).value; })};
    // The value falls as the order grows, and is −log₂(1 − L) at order 2.
    const facts::Curve at_order_two{
        .g = [](double l) { return -std::log1p(-l) * std::numbers::log2e; }, .convex = true};
    if (t_ <= 1) {
      found.push_back(facts::above_linear_entropy(
          cut(), t_ <= 0 ? curves::entropy(cut().rows()) : at_order_two));
    }
    return found;
  }

  Bounds bounds(ConstMatrixView factor) override {
    if (factor.rows() == 1 && t_ < -0.5) return near_ket(factor);
    const double lower = least(bipartite::least_mean_norm(factor, cut())).value;
    const double upper =
        t_ < 0 ? std::log2(n_) : shannon(bipartite::reduced_spectrum(factor, cut()));
    constexpr double margin = 10 * bipartite::rounding_margin;
    return {lower - margin, upper + margin};
  }

  Matrix bound_witness(ConstMatrixView factor) override {
    return bipartite::norm_witness(factor, cut(), [&](double norm) { return least(norm); });
  }

 private:
  /// The ε² of the true measure. It changes no value by over 1e-28, and its powers stay finite.
  static constexpr double no_knee = 1e-280;

  /// Up to order 1/2, each μ^alpha moves by at most that power of the move of √μ, and Σ μ^alpha
  /// ≥ 1.
  [[nodiscard]] Fact continuity() const {
    if (t_ > -0.5) return facts::continuity(steepest_entropy(n_, t_));
    return facts::continuity(std::pow(n_, -t_) * std::numbers::log2e / -t_, 2 * (1 + t_));
  }

  /// Over the kets within rounding of ψ, none of whose √μ is further from its own than that.
  [[nodiscard]] Bounds near_ket(ConstMatrixView psi) const {
    RealVector mu(cut().rows());
    const auto keep = [](void* to, std::int64_t, std::int64_t n, const double* weights, double*,
                         double*) { std::copy_n(weights, n, static_cast<double*>(to)); };
    double unused = 0;
    if (host().schmidt_fine(1, cut().rows(), cut().cols(), cut().order(), as_doubles(psi.data()),
                            keep, mu.data(), &unused, nullptr) != 0) {
      throw std::bad_alloc();
    }
    const auto moved = [&](double side) {
      const double step = side * facts::ket_rounding(psi.cols());
      double total = 0;
      for (const double x : mu) total += std::pow(std::max(0.0, std::sqrt(x) + step), 2 + 2 * t_);
      return std::log2(total) / -t_ + side * rounding::sum_error(mu.size(), 4);
    };
    return {moved(-1), moved(1)};
  }

  /// A convex function of the norm (Σ √μ)² below the value.
  [[nodiscard]] Tangent least(double norm) const {
    const auto minus_log_of_rest = [](const Tangent& x) {
      return Tangent{-std::log1p(-x.value) * std::numbers::log2e,
                     x.slope / (1 - x.value) * std::numbers::log2e};
    };
    Tangent best = minus_log_of_rest(least_other_weights(norm, n_));
    const auto offer = [&](const Tangent& other) {
      best = other.value > best.value ? other : best;
    };
    if (t_ <= 1) offer(minus_log_of_rest(least_linear_entropy(norm, n_)));
    if (t_ <= 0) offer(least_entropy(norm, n_));
    if (n_ == 2) offer(least_on_qubit(norm));
    return best;
  }

  /// At two weights the norm is 1 + the concurrence c. The value itself is convex in it from the
  /// order (√7 − 1)/2 on: Wang, Mu, Vedral and Fan, Phys. Rev. A 93, 022324 (2016). It rises as the
  /// order falls, and at order 1/2 it is log₂(1 + c) ≥ c.
  [[nodiscard]] Tangent least_on_qubit(double norm) const {
    if (t_ <= -0.5) return {norm - 1, 1};
    const double t = std::max(t_, 0.823 - 1);
    const auto [smaller, slope] = least_other_weights(norm, 2);
    if (t == 0 || smaller == 0) return {};
    // Σ μ^alpha = largerᵗ (1 + smaller ((smaller/larger)ᵗ − 1)), which is safe at any t.
    const double rise = std::expm1(t * std::log(smaller / (1 - smaller)));
    return {-(std::log1p(-smaller) + std::log1p(smaller * rise) / t) * std::numbers::log2e,
            -slope * (1 + t) * rise / (t * (1 + smaller * rise)) * std::numbers::log2e};
  }

  double n_ = static_cast<double>(cut().rows());
  double t_;
  double knee_ = no_knee;  ///< ε², and never zero
  double lowering_ = 0;    ///< ε²ᵗ / ln 2
  RealVector work_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_MEASURE(qroof::Renyi)
