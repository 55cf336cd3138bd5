// The witness behind a measure's own bound. The state is its certificate: a check computes it
// again.
#include <cmath>
#include <qroof/prover_plugin.hpp>
#include <qroof/rounding.hpp>

namespace qroof {
namespace {

/// The witness in the subject's basis, at its state with every other row stretched by `nudge`.
Matrix witness_in_basis(const Subject& subject, double nudge = 0) {
  const Matrix& v = subject.basis;
  Matrix factor((subject.eigenvalues.array() > 0).count(), v.rows());
  for (Index j = 0, row = 0; j < subject.rank(); ++j) {
    if (!(subject.eigenvalues(j) > 0)) continue;
    const double length = std::sqrt(subject.eigenvalues(j)) * (j % 2 == 0 ? 1 - nudge : 1 + nudge);
    factor.row(row++) = length * v.col(j).transpose();
  }
  const Matrix whole = factor.size() > 0 ? subject.bound_witness(factor) : Matrix();
  if (whole.size() == 0) throw Decline("the measure's own bound has no witness at this state");
  Matrix half;
  Matrix w;
  multiply(whole, v, half);
  multiply(v, half, w, Product::adjoint_a);
  // Two products, each with a factor V of norm √r.
  const double size = std::sqrt(static_cast<double>(subject.rank())) * (whole.norm() + half.norm());
  return rounding::shifted_down(rounding::hermitian_part(w), -rounding::sum_error(v.rows(), size));
}

class CheapBound : public Prover {
 public:
  static ProverInfo info() {
    return {
        .name = "cheap-bound",
        .summary = "the witness behind the measure's own cheap bound",
        .description =
            "The tangent, at the state, of the bound that the measure computes for every\n"
            "solve. It takes no time, holds for every state, and is exact where that bound is."};
  }

  double accept(const Subject& subject) override {
    // Past this no measure has one, and the matrix for it would be large.
    constexpr Index largest_dimension = 1024;
    if (subject.basis.rows() > largest_dimension) throw Decline("the dimension is over 1024");
    witness_ = witness_in_basis(subject);
    return instant_priority;
  }

  // Another machine rounds otherwise. The margin is far more than a rounding moves the witness.
  Outcome prove(const Subject& subject, const Solution& /*solution*/) override {
    constexpr double safety = 100;
    const double unsteadiness = (witness_in_basis(subject, 2 * DBL_EPSILON) - witness_).norm() +
                                rounding::sum_error(1, witness_.norm());
    return {.witness = rounding::shifted_down(witness_, -safety * unsteadiness)};
  }

  double check(const Subject& subject, const Matrix& witness,
               const Certificate& certificate) override {
    if (!certificate.empty()) throw Decline("the certificate should be empty");
    const Matrix room = witness_in_basis(subject) - witness;
    return rounding::least_eigenvalue_from_below(room) - rounding::sum_error(1, room.norm());
  }

 private:
  Matrix witness_;
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_PROVER(qroof::CheapBound)
