#include "engine/core/roof/verify.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>

#include "engine/core/roof/convex_sum.hpp"
#include "engine/core/roof/interval.hpp"
#include "engine/core/roof/status.hpp"

namespace qroof {
namespace {

using roof::decomposition_rounding;

/// The split into irreps rests on eigenvectors of nearby eigenvalues, and loses another digit.
constexpr double orbit_rounding = 1e-10;
/// A proof is about the very numbers that the state was built from, so only one product differs.
constexpr double proof_rounding = 1e-12;
/// Of a measure's own bound, which may come from a search that ends otherwise on another machine.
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
    check_bounds(prover);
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
      if (claims_.rho.size() > 0) {
        check("the eigenvalues and eigenvectors rebuild rho",
              distance_to_state(claims_.factors.values, v), proof_rounding);
      }
    }
    if (claims_.average_over_group) {
      check_orbits();
    } else {
      drift_ = distance_to_state(p, kets_);
      check("the members add up to rho", drift_, decomposition_rounding);
    }
    if (!(norm_error < 0.5)) return;  // a measure may rely on the norm

    values_.resize(p.size());
    measure_->evaluate(const_view(claims_.psi), view(values_), nullptr);
    report_.value = p.dot(values_);
    scale_ = std::max(1.0, p.dot(values_.cwiseAbs()));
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
    return std::min(proved, proof.bound());
  }

  /// Proves both bounds again, as the solve did, and holds the claims against them.
  void check_bounds(const ProverSource& prover) {
    const bool has_factors = claims_.rho.size() == 0 || claims_.allows_for_rounding;
    const Spectrum state =
        has_factors ? claims_.factors : density_eig(claims_.rho, {.input_may_be_rounded = false});
    roof::Interval interval(source_, state, claims_.concave,
                            {claims_.p, claims_.psi, report_.value, drift_});
    // A root at a kink magnifies the rounding of the saved amplitudes.
    const double blur = std::max({scale_ * decomposition_rounding, interval.rounding(),
                                  scale_ * kink_resolution(measure_->smoothing())});
    check("they average to the value", std::abs(report_.value - claims_.value), blur);
    if (!report_.passed()) return;

    if (state.rank() > 1 || !interval.lower()) {
      interval.offer(ConvexSum(state, source_, {.negate = claims_.concave}).bounds().lower,
                     source_.label, "");
    }
    if (claims_.certified) {
      interval.offer(check_proof(*claims_.certified, prover), prover.label, "");
    }
    // Earlier releases claimed their bounds of the solved state, and without its rounding.
    if (claims_.allows_for_rounding) interval.allow_for_input();
    const auto tolerance = [&](double claimed, double proved) {
      if (!claims_.allows_for_rounding) {
        return claimed == claims_.value ? 2 * blur
                                        : scale_ * (proved != 0 ? bound_rounding : proof_rounding);
      }
      return proved != 0 ? bound_rounding * std::abs(proved) + scale_ * proof_rounding : 0;
    };
    const auto hold = [&](const char* name, std::optional<double> claimed,
                          std::optional<double> proved, double side) {
      if (!claimed) return;
      check(fmt::format("{} is proved", name), proved ? side * (*claimed - *proved) : HUGE_VAL,
            proved ? tolerance(*claimed, *proved) : 0);
    };
    const bool from_search = claims_.predates_one_sided && claims_.lower_bound == claims_.value &&
                             interval.one_sided && (claims_.concave || state.rank() == 1);
    if (from_search) {
      report_.warnings.push_back(fmt::format(
          "lower_bound is not proved: the value of {} comes from a search, and may be too high",
          source_.name));
    } else {
      hold("lower_bound", claims_.lower_bound, interval.lower(), 1);
    }
    hold("upper_bound", claims_.upper_bound, interval.upper(), -1);
    if (!claims_.allows_for_rounding) interval.allow_for_input();
    if (!from_search) report_.lower_bound = interval.lower();
    report_.upper_bound = interval.upper();
    report_.warnings.insert(report_.warnings.end(), interval.warnings.begin(),
                            interval.warnings.end());
    note_if_other("value", claims_.value, report_.value);
    note_if_other("lower_bound", claims_.lower_bound, report_.lower_bound);
    note_if_other("upper_bound", claims_.upper_bound, report_.upper_bound);
  }

  /// A claim may hold, and yet not be the number that the evidence gives.
  void note_if_other(const char* name, std::optional<double> claimed, std::optional<double> found) {
    if (claimed && !(found && std::abs(*claimed - *found) <= scale_ * proof_rounding)) {
      report_.unchecked.emplace_back(name);
    }
  }

  void check_witness() {
    const bool whole = claims_.witness.size() > 0;
    const Matrix& w = whole ? claims_.witness : claims_.witness_coefficients;
    Matrix coordinates;
    if (!whole) multiply(claims_.factors.vectors, kets_, coordinates, Product::adjoint_a);
    const RealVector expectations = expectations_of(w, whole ? kets_ : coordinates);
    // W is large where ρ is small, and so are its rounding errors.
    const double tolerance = scale_ * bound_rounding + 1e-13 * w.norm();
    check("the witness is Hermitian", (w - w.adjoint()).norm(), tolerance);
    check("tr Wρ is the saved witness_value",
          std::abs(claims_.p.dot(expectations) - claims_.witness_value), tolerance);
    if (!claims_.gap) return;
    const double gap = *claims_.gap;
    check("the witness lies beyond the value", sign_ * (claims_.witness_value - claims_.value),
          tolerance + gap);
    // After an early stop the witness is older than the members.
    const std::optional<Status> status = status_named(claims_.status);
    if (status == Status::time_limit || status == Status::interrupted) return;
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
  double drift_ = 0;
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
