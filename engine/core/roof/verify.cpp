#include "engine/core/roof/verify.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <qroof/facts.hpp>
#include <qroof/host.hpp>

#include "engine/core/roof/convex_sum.hpp"

namespace qroof {
namespace {

/// What a solve's many rotations of the members leave of rounding.
constexpr double decomposition_rounding = 1e-11;
/// The split into irreps rests on eigenvectors of nearby eigenvalues, and loses another digit.
constexpr double orbit_rounding = 1e-10;
/// A proof is about the very numbers that the state was built from, so only one product differs.
constexpr double proof_rounding = 1e-12;
/// A measure's own bound is computed from a second eigendecomposition.
constexpr double bound_rounding = 1e-9;
/// A member lies on the witness only as closely as the descent has converged.
constexpr double stationary_within = 1e-6;

/// ⟨x|W|x⟩ for each column x.
RealVector expectations_of(const Matrix& w, const Matrix& columns) {
  Matrix applied;
  multiply(w, columns, applied);
  RealVector values(columns.cols());
  for (Index i = 0; i < values.size(); ++i) values(i) = columns.col(i).dot(applied.col(i)).real();
  return values;
}

class Verifier {
 public:
  Verifier(const Claims& claims, const MeasureSource& source)
      : claims_(claims),
        source_(source),
        measure_(source.make()),
        kets_(claims.psi.transpose()),
        sign_(claims.concave ? -1 : 1) {
    report_.measure = source.name;
    report_.saved_value = claims.value;
  }

  Verification run(const ProverSource& prover) {
    check_decomposition();
    if (!report_.passed()) return report_;
    check_bounds(claims_.certified ? check_proof(*claims_.certified, prover) : -HUGE_VAL);
    if (claims_.witness.size() + claims_.witness_coefficients.size() > 0) check_witness();
    if (!report_.passed()) report_.lower_bound = report_.upper_bound = std::nullopt;
    return report_;
  }

 private:
  /// A negative error is a claim that holds with room to spare. NaN stays, and fails.
  void check(std::string claim, double error, double tolerance) {
    report_.checks.push_back({std::move(claim), error < 0 ? 0 : error, tolerance});
  }

  /// ‖Σ wᵢ |xᵢ⟩⟨xᵢ| − ρ‖ over the columns x; a bound on it if ρ is given by its factors.
  [[nodiscard]] double distance_to_state(const RealVector& weights, const Matrix& columns) const {
    Matrix f = columns;
    for (Index i = 0; i < f.cols(); ++i) f.col(i) *= std::sqrt(std::max(weights(i), 0.0));
    if (claims_.rho.size() > 0) {
      Matrix difference = claims_.rho;
      multiply(f, f, difference, Product::adjoint_b | Product::add, -1);
      return difference.norm();
    }
    // With F = VC + R, FF† − VΛV† is V(CC† − Λ)V† + VCR† + RC†V† + RR†, and V is orthonormal.
    const Matrix& v = claims_.factors.vectors;
    Matrix c;
    multiply(v, f, c, Product::adjoint_a);
    multiply(v, c, f, Product::add, -1);
    Matrix inside;
    multiply(c, c, inside, Product::adjoint_b);
    for (Index j = 0; j < v.cols(); ++j) inside(j, j) -= claims_.factors.values(j);
    return inside.norm() + f.norm() * (2 * c.norm() + f.norm());
  }

  void check_orbits() {
    const Matrix rho = claims_.rho.size() > 0 ? claims_.rho : claims_.factors.density_matrix();
    std::string claim = "the members' orbits add up to rho";
    double distance = HUGE_VAL;
    try {
      const Matrix f = kets_ * claims_.p.cwiseMax(0.0).cwiseSqrt().asDiagonal();
      distance = (claims_.average_over_group(f) - rho).norm();
    } catch (const InputError& fault) {
      claim += fmt::format(" ({})", fault.what());
    }
    check(std::move(claim), distance, orbit_rounding);
  }

  void check_decomposition() {
    const RealVector& p = claims_.p;
    double norm_error = 0;
    for (Index i = 0; i < p.size(); ++i) {
      norm_error = std::max(norm_error, std::abs(kets_.col(i).norm() - 1));
    }
    check("p is a probability distribution", std::max(-p.minCoeff(), std::abs(p.sum() - 1)),
          decomposition_rounding);
    check("each psi is normalised", norm_error, decomposition_rounding);
    if (const Matrix& v = claims_.factors.vectors; v.size() > 0) {
      Matrix gram = Matrix::Identity(v.cols(), v.cols());
      multiply(v, v, gram, Product::adjoint_a | Product::add, -1);
      check("the eigenvectors are orthonormal", gram.norm(), decomposition_rounding);
      check("no eigenvalue is negative", -claims_.factors.values.minCoeff(), 0);
    }
    if (claims_.average_over_group) {
      check_orbits();
    } else {
      check("the members add up to rho", distance_to_state(p, kets_), decomposition_rounding);
    }
    if (!(norm_error < 0.5)) return;  // a measure may rely on the norm

    values_.resize(p.size());
    measure_->evaluate(const_view(claims_.psi), view(values_), nullptr);
    report_.value = p.dot(values_);
    scale_ = std::max(1.0, p.dot(values_.cwiseAbs()));
    // A root at a kink magnifies the rounding of the saved amplitudes.
    check("they average to the value", std::abs(report_.value - claims_.value),
          scale_ * std::max(decomposition_rounding, kink_resolution(measure_->smoothing())));
  }

  /// Returns the bound that the certificate proves.
  double check_proof(const Proof& proof, const ProverSource& prover) {
    check("the proof's basis and eigenvalues rebuild rho",
          distance_to_state(proof.eigenvalues, proof.basis), proof_rounding);
    double proved = -HUGE_VAL;
    std::string claim = fmt::format("the certificate of {} proves its witness", prover.name);
    try {
      proved = checked_bound(proof, source_, prover);
    } catch (const Decline& reason) {
      claim += fmt::format(" ({})", reason.what());
    }
    check(std::move(claim), proof.bound() - proved, scale_ * proof_rounding);
    check("that gives proved_witness_value", std::abs(proof.bound() - claims_.proved_witness_value),
          scale_ * proof_rounding);
    if (claims_.proved_witness.size() > 0) {
      check("proved_witness is that witness",
            (proof.witness_operator() - claims_.proved_witness).norm(),
            proof_rounding * (1 + proof.witness.norm()));
    }
    return proved;
  }

  /// The bound on the near side of the roof is the value; the one on the far side is proved again.
  void check_bounds(double certified) {
    const std::vector<Fact> facts = measure_->declared_facts();
    const bool one_sided = std::any_of(facts.begin(), facts.end(), [](const Fact& fact) {
      return fact.name == facts::one_sided().name;
    });
    report_.lower_bound = claims_.lower_bound;
    report_.upper_bound = claims_.upper_bound;
    if (one_sided && claims_.predates_one_sided && claims_.lower_bound == claims_.value &&
        (claims_.concave || claims_.status == "pure")) {
      report_.lower_bound.reset();
      report_.warnings.push_back(fmt::format(
          "lower_bound is not proved: the value of {} comes from a search, and may be too high",
          source_.name));
    }
    const auto& near = claims_.concave ? report_.lower_bound : report_.upper_bound;
    const auto& far = claims_.concave ? report_.upper_bound : report_.lower_bound;
    if (near) {
      check(claims_.concave ? "lower_bound is the value" : "upper_bound is the value",
            std::abs(*near - claims_.value), 0);
      if (one_sided && claims_.concave) check("a searched value is a lower bound", HUGE_VAL, 0);
    }
    if (!far) return;
    if (!claims_.concave && *far <= certified + scale_ * proof_rounding) {
      return check("the certificate proves lower_bound", *far - certified, scale_ * proof_rounding);
    }
    const Spectrum spectrum = claims_.rho.size() > 0 ? density_eig(claims_.rho) : claims_.factors;
    const bool is_value = spectrum.rank() == 1 && (claims_.concave || !one_sided);
    const double proved =
        is_value ? sign_ * claims_.value
                 : ConvexSum(spectrum, source_, {.negate = claims_.concave}).bounds().lower;
    check(claims_.concave ? "the measure proves upper_bound" : "the measure proves lower_bound",
          sign_ * *far - proved, scale_ * bound_rounding);
  }

  void check_witness() {
    const bool whole = claims_.witness.size() > 0;
    const Matrix& w = whole ? claims_.witness : claims_.witness_coefficients;
    Matrix coordinates;
    if (!whole) multiply(claims_.factors.vectors, kets_, coordinates, Product::adjoint_a);
    const RealVector expectations = expectations_of(w, whole ? kets_ : coordinates);
    // W is large where ρ is small, and so are its rounding errors.
    const double tolerance = scale_ * bound_rounding + 1e-13 * w.norm();
    check("tr Wρ is the saved witness_value",
          std::abs(claims_.p.dot(expectations) - claims_.witness_value), tolerance);
    if (!claims_.gap) return;
    const double gap = *claims_.gap;
    check("the witness lies beyond the value", sign_ * (claims_.witness_value - claims_.value),
          tolerance + gap);
    // After an early stop the witness is older than the members.
    if (claims_.status == "time_limit" || claims_.status == "interrupted") return;
    const RealVector excess = sign_ * claims_.p.cwiseProduct(expectations - values_);
    check("no member violates the witness", excess.maxCoeff(),
          tolerance + scale_ * stationary_within + gap);
  }

  const Claims& claims_;
  const MeasureSource& source_;
  std::unique_ptr<Measure> measure_;
  Matrix kets_;  ///< the members as columns
  double sign_;
  RealVector values_;
  double scale_ = 1;  ///< of the measure, and so of its rounding errors
  Verification report_;
};

}  // namespace

bool Verification::passed() const {
  return std::all_of(checks.begin(), checks.end(), [](const Check& c) { return c.holds(); });
}

Verification verify_claims(const Claims& claims, const MeasureSource& measure,
                           const ProverSource& prover) {
  return Verifier(claims, measure).run(prover);
}

}  // namespace qroof
