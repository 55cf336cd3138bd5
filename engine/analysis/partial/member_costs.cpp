#include "engine/analysis/partial/member_costs.hpp"

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/team.hpp"

namespace qroof::partial {
namespace {

class MeanOfOperator final : public Measure {
 public:
  explicit MeanOfOperator(const Matrix& w) : transposed_(w.transpose()) {}

  void evaluate(ConstMatrixView psi, RealVectorView values, MatrixView* gradients) override {
    if (transposed_.rows() == 1) {
      multiply(psi, transposed_, amplitudes_, Product::adjoint_b);
      multiply(amplitudes_, transposed_, images_);
    } else {
      multiply(psi, transposed_, images_);
    }
    for (Index i = 0; i < psi.rows(); ++i) values(i) = psi.row(i).dot(images_.row(i)).real();
    if (gradients != nullptr) *gradients = 2 * images_;
  }

 private:
  Matrix transposed_;
  Matrix amplitudes_;
  Matrix images_;
};

}  // namespace

MemberCosts::MemberCosts(const MeasureSource& source, double unit, Index threads)
    : source_(source), instances_(threads), unit_(unit) {
  instances_[0] = source.make();
  smoothing_ = instances_[0]->smoothing();
}

// Long kets go in pieces, which never depend on the threads.
void MemberCosts::evaluate_kets(const Matrix& psi, double width, RealVector& values,
                                Matrix* gradient) {
  const Index d = psi.cols();
  const Index piece = d < 64 ? psi.rows() : d < 512 ? 8 : 2;
  const auto run = [&](Index n) {
    std::unique_ptr<Measure>& instance = instances_[instances_.size() > 1 ? Team::member() : 0];
    if (!instance) instance = source_.make();
    const Index count = std::min(piece, psi.rows() - n * piece);
    const Matrix kets = psi.middleRows(n * piece, count);
    Matrix own = Matrix::Zero(gradient != nullptr ? count : 0, d);
    MatrixView slopes = view(own);
    instance->set_smoothing_width(smoothing_.own ? width : 0);
    instance->evaluate(const_view(kets), {values.data() + n * piece, count},
                       gradient != nullptr ? &slopes : nullptr);
    if (gradient != nullptr) gradient->middleRows(n * piece, count) = own;
  };
  const Index pieces = (psi.rows() + piece - 1) / piece;
  if (instances_.size() > 1 && pieces > 1) return share_out(pieces, run);
  for (Index n = 0; n < pieces; ++n) run(n);
}

RealVector MemberCosts::evaluate(const Matrix& rows, double width, Matrix* gradient) {
  ++evaluations_;
  const Index k = rows.rows();
  const RealVector norms = rows.rowwise().norm();
  Matrix psi = rows;
  for (Index i = 0; i < k; ++i) {
    if (norms(i) > 1e-150) {
      psi.row(i) *= 1 / norms(i);
    } else {
      psi(i, 0) = 1;
    }
  }
  RealVector values(k);
  if (gradient != nullptr) gradient->resizeLike(rows);
  evaluate_kets(psi, width, values, gradient);
  if (!std::isfinite(values.sum() + (gradient != nullptr ? gradient->squaredNorm() : 0))) {
    throw ComputeError(source_.label + " gave a value or a gradient that is NaN or infinite");
  }
  for (Index i = 0; i < k; ++i) {
    double m = values(i) / unit_;
    double derivative = 1 / unit_;
    // The smoothing of `ConvexSum`: s (s + ε²)^(1/q − 1) with s = m^q.
    if (const double q = smoothing_.power; width > 0 && q > 0) {
      const double s = std::pow(std::max(m, 0.0), q);
      const double share = s / (s + width * width);
      const double factor = std::pow(share, 1 - 1 / q);
      m *= factor;
      derivative *= factor * (1 + (q - 1) * (1 - share));
    }
    values(i) = norms(i) * norms(i) * m;
    if (gradient == nullptr) continue;
    auto slope = gradient->row(i);
    const double along = psi.row(i).dot(slope).real();
    slope =
        (norms(i) * derivative) * slope + (norms(i) * (2 * m - derivative * along)) * psi.row(i);
  }
  return values;
}

MeasureSource mean_as_measure(const Matrix& w) {
  return {.name = "mean", .label = "the mean of a witness", .dims = {w.rows()}, .make = [w] {
            return std::make_unique<MeanOfOperator>(w);
          }};
}

}  // namespace qroof::partial
