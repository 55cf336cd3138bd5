#include <qroof/plugin.hpp>

namespace qroof {
namespace {

/// Re tr X Y†
double inner(const Matrix& x, const Matrix& y) { return y.reshaped().dot(x.reshaped()).real(); }

Matrix product(const Matrix& a, const Matrix& b, unsigned flags = 0) {
  Matrix c;
  multiply(a, b, c, flags);
  return c;
}

/// The paper's G(U): the anti-Hermitian part of U†∇h, where ∇h is zero beyond column r.
Matrix group_gradient(const Matrix& u, const Matrix& euclidean) {
  Matrix a = Matrix::Zero(u.cols(), u.cols());
  multiply(u, euclidean, a.leftCols(euclidean.cols()), Product::adjoint_a);
  return 0.5 * (a - a.adjoint());
}

/// U exp(tX) for an anti-Hermitian X = V diag(iω) V†.
class Geodesic {
 public:
  Geodesic(const Matrix& u, const Matrix& x)
      : omega_(hermitian_eigenvalues(Complex(0, -1) * x, &v_)), uv_(product(u, v_)) {}

  /// The first `columns` columns.
  [[nodiscard]] Matrix point(double t, Index columns) const {
    return product(uv_ * phases(t).asDiagonal(), v_.topRows(columns), Product::adjoint_b);
  }

  /// dh/dt, from ∇h at t.
  [[nodiscard]] double slope(double t, const Matrix& gradient) const {
    const Vector velocity = Complex(0, 1) * phases(t).cwiseProduct(omega_);
    return inner(uv_ * velocity.asDiagonal(), product(gradient, v_.topRows(gradient.cols())));
  }

  /// G at the start, carried in parallel to t: exp(−tX/2) G exp(tX/2).
  [[nodiscard]] Matrix transport(double t, const Matrix& g) const {
    const Matrix half = product(v_ * phases(t / 2).asDiagonal(), v_, Product::adjoint_b);
    return product(product(half, g, Product::adjoint_a), half);
  }

  /// The step that turns the fastest direction by one radian.
  [[nodiscard]] double unit_step() const { return 1 / omega_.cwiseAbs().maxCoeff(); }

 private:
  [[nodiscard]] Vector phases(double t) const {
    return omega_.unaryExpr([t](double w) { return std::polar(1.0, t * w); });
  }

  Matrix v_;
  RealVector omega_;
  Matrix uv_;
};

class ConjugateGradient : public Optimizer {
 public:
  static OptimizerInfo info() {
    return {
        .name = "cg",
        .summary = "the paper's conjugate gradient on the unitary group",
        .description =
            "Polak-Ribière directions on U(k), with line searches along geodesics and parallel\n"
            "transport. Röthlisberger, Lehmann and Loss, arXiv:1107.4497, section 4.1."};
  }

  Stop minimize(Problem& problem, const StopCriteria& stop, Matrix& point) override {
    const Index r = point.cols();
    Matrix u = complete_unitary(point);
    Matrix euclidean;
    double value = problem.evaluate(point, &euclidean);
    Matrix gradient = group_gradient(u, euclidean);
    Matrix direction = -gradient;
    double last_gain = 1;
    if (!problem.progress(0, value, point)) return Stop::cancelled;

    for (Index iteration = 1;; ++iteration) {
      if (inner(gradient, direction) >= 0) direction = -gradient;
      const Geodesic geodesic(u, direction);
      const double slope = inner(gradient, direction);
      const double first_step = std::min(0.5 * geodesic.unit_step(), last_gain / -slope);
      const auto found = line_search({0, value, slope}, first_step, 0.01, [&](double t) {
        const double h = problem.evaluate(geodesic.point(t, r), &euclidean);
        return LinePoint{t, h, geodesic.slope(t, euclidean)};
      });
      if (!found) return Stop::no_descent;

      Matrix next = geodesic.point(found->step, u.cols());
      orthonormalize(next);
      const Matrix next_gradient = group_gradient(next, euclidean);
      const Matrix transported = geodesic.transport(found->step, gradient);
      const double gamma =
          inner(next_gradient - transported, next_gradient) / inner(gradient, gradient);
      const auto reason = stop.met(iteration, found->value - value,
                                   (next_gradient - gradient).norm(), (next - u).norm());
      direction = gamma * direction - next_gradient;
      gradient = next_gradient;
      u = next;
      value = found->value;
      last_gain = -slope * found->step;
      point = u.leftCols(r);
      if (!problem.progress(iteration, value, point)) return Stop::cancelled;
      if (reason) return *reason;
    }
  }
};

}  // namespace
}  // namespace qroof

QROOF_EXPORT_OPTIMIZER(qroof::ConjugateGradient)
