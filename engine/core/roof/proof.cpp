#include "engine/core/roof/proof.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <mutex>
#include <qroof/host.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/core/roof/bound_witness.hpp"

namespace qroof {
namespace {

/// Σ λⱼ (Wⱼⱼ + shift), rounded down. A sum of n products errs by at most (n + 1) ε times the sum of
/// their sizes; the factor 2 covers the shift and the rounding of this correction.
double trace_from_below(const Proof& proof, double shift) {
  const RealVector terms =
      proof.eigenvalues.array() * (proof.witness.diagonal().real().array() + shift);
  const auto count = static_cast<double>(terms.size());
  return terms.sum() - 2 * (count + 1) * DBL_EPSILON * terms.cwiseAbs().sum();
}

}  // namespace

double Proof::bound() const { return trace_from_below(*this, 0); }

Matrix Proof::witness_operator() const {
  Matrix half;
  Matrix whole;
  multiply(basis, witness, half);
  multiply(half, basis, whole, Product::adjoint_b);
  return whole;
}

Subject make_subject(const RealVector& eigenvalues, const Matrix& basis,
                     const MeasureSource& measure) {
  // The facts' functions live as long as the instance, which `evaluate` keeps.
  const std::shared_ptr<Measure> instance = measure.make();
  Subject subject{.dims = measure.dims,
                  .eigenvalues = eigenvalues,
                  .basis = basis,
                  .facts = instance->declared_facts(),
                  .progress = [](double) { return true; }};
  if (measure.nonnegative) subject.facts.push_back({.name = "nonnegative"});
  const auto mutex = std::make_shared<std::mutex>();
  subject.bound_witness = [instance, label = measure.label, mutex](const Matrix& factor) {
    const std::lock_guard lock(*mutex);
    return bound_witness(*instance, label, factor);
  };
  subject.evaluate = [instance, label = measure.label, mutex](const Matrix& psi) {
    RealVector values(psi.rows());
    const std::lock_guard lock(*mutex);
    instance->evaluate(const_view(psi), view(values), nullptr);
    if (!values.allFinite()) throw ComputeError(label + " gave a value that is NaN or infinite");
    return values;
  };
  return subject;
}

double checked_bound(const Proof& proof, const MeasureSource& measure, const ProverSource& prover,
                     const std::function<bool()>& go_on) {
  const Index r = proof.basis.cols();
  if (r == 0 || proof.eigenvalues.size() != r ||
      proof.basis.rows() != total_dimension(measure.dims) || proof.witness.rows() != r ||
      proof.witness.cols() != r) {
    throw Decline("the shapes of the proof do not fit together");
  }
  const auto finite = [](double x) { return std::isfinite(x); };
  if (!proof.witness.allFinite() || !proof.basis.allFinite() || !proof.eigenvalues.allFinite() ||
      proof.eigenvalues.minCoeff() < 0 ||
      !std::all_of(proof.certificate.begin(), proof.certificate.end(), finite)) {
    throw Decline("the proof holds a number that is not finite, or a negative weight");
  }
  // Provers may rely on this, which every eigensolver meets with digits to spare.
  constexpr double orthonormal_within = 1e-10;
  Matrix gram = Matrix::Identity(r, r);
  multiply(proof.basis, proof.basis, gram, Product::adjoint_a | Product::add, -1);
  if (!(gram.norm() < orthonormal_within)) throw Decline("the proof's basis is not orthonormal");
  if (proof.witness != proof.witness.adjoint()) throw Decline("the witness is not Hermitian");

  Subject subject = make_subject(proof.eigenvalues, proof.basis, measure);
  if (go_on) subject.progress = [&](double) { return go_on(); };
  const std::unique_ptr<Prover> instance = prover.make();
  instance->accept(subject);
  const double slack = instance->check(subject, proof.witness, proof.certificate);
  return std::isfinite(slack) ? trace_from_below(proof, slack) : -HUGE_VAL;
}

}  // namespace qroof
