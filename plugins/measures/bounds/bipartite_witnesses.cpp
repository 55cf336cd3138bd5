#include "bipartite_witnesses.hpp"

#include <cmath>
#include <qroof/rounding.hpp>

namespace qroof::bipartite {
namespace {

/// Z, scaled so that its largest singular value is at most 1.
Matrix contraction(const Matrix& z) {
  Matrix gram;
  multiply(z, z, gram, Product::adjoint_b);
  const double square =
      spectrum_of(gram).maxCoeff() + rounding::sum_error(z.rows() + z.cols(), z.squaredNorm());
  return z * (1 / std::sqrt(square));
}

/// For two qubits, the partial transpose of 1 − |v⟩⟨v|/|det v|, with v read as a 2 × 2 matrix. That
/// is 1 − the swap behind a local filter, so any v gives at most 1 + C. With T the partial
/// transpose of ρ, the best v makes v†Tv + C Re det v stationary at zero.
Matrix filtered_swap(const Matrix& transposed, double concurrence) {
  Matrix form(8, 8);
  for (Index i = 0; i < 4; ++i) {
    for (Index j = 0; j < 4; ++j) {
      const double determinant = i + j != 3 ? 0 : i * j == 0 ? concurrence / 2 : -concurrence / 2;
      form(i, j) = transposed(i, j).real() + determinant;
      form(4 + i, 4 + j) = transposed(i, j).real() - determinant;
      form(4 + i, j) = form(j, 4 + i) = transposed(i, j).imag();
    }
  }
  Matrix vectors;
  hermitian_eigenvalues(form, &vectors);
  Matrix best;
  for (Index a = 0; a < 8; ++a) {
    // The form is real, so either part of an eigenvector is one too.
    const bool real = vectors.col(a).real().squaredNorm() > 0.5;
    const auto part = [&](Index i) { return real ? vectors(i, a).real() : vectors(i, a).imag(); };
    Matrix v(4, 1);
    for (Index i = 0; i < 4; ++i) v(i) = Complex(part(i), part(4 + i));
    const double determinant = std::abs(v(0) * v(3) - v(1) * v(2)) + rounding::sum_error(2, 1);
    Matrix projector;
    multiply(v, v, projector, Product::adjoint_b);
    best =
        higher_on(transposed, std::move(best), affine_from_below(-1 / determinant, projector, 1));
  }
  return best;
}

/// An A whose expectation in every ket is at most (Σ √μ)², and in ρ about `least_mean_norm`. A
/// trace norm is the largest overlap with a contraction, and on a ket both of them are (Σ √μ)².
Matrix norm_operator(ConstMatrixView factor, const Matrix& rho, const Cut& cut) {
  // Rounding must not choose the sign of a zero, and a smaller singular value is lost in its
  // square.
  constexpr double zero_eigenvalue = 1e-12;
  constexpr double zero_square = 1e-10;
  Matrix transposed;
  Matrix realigned;
  rearrange(cut, rho, transposed, realigned);
  Matrix sign = contraction(
      function_of(transposed, [](double lambda) { return lambda < -zero_eigenvalue ? -1 : 1; }));
  if (is_two_qubits(cut)) {
    sign = higher_on(transposed, std::move(sign),
                     filtered_swap(transposed, two_qubits::concurrence_roofs(factor).lower));
  }
  Matrix gram;
  multiply(realigned, realigned, gram, Product::adjoint_b);
  Matrix polar;
  multiply(function_of(gram, [](double x) { return x > zero_square ? 1 / std::sqrt(x) : 0; }),
           realigned, polar);
  polar = contraction(polar);

  Matrix by_transpose(rho.rows(), rho.cols());
  Matrix by_realignment(rho.rows(), rho.cols());
  for_rearranged(cut, by_transpose, sign, polar, [](Complex& a, Complex t, Complex) { a = t; });
  for_rearranged(cut, by_realignment, sign, polar, [](Complex& a, Complex, Complex r) { a = r; });
  return higher_on(rho, std::move(by_transpose), std::move(by_realignment));
}

}  // namespace

Matrix norm_witness(ConstMatrixView factor, const Cut& cut, const NormCurve& curve) {
  if (!has_trace_norms(factor)) return {};
  const Matrix rho = density_matrix_of(factor);
  return tangent_witness(norm_operator(factor, rho, cut), rho, static_cast<double>(cut.rows()),
                         curve);
}

Matrix linear_witness(ConstMatrixView factor, const Cut& cut, double slope) {
  return norm_witness(factor, cut, [&](double norm) { return Tangent{slope * (norm - 1), slope}; });
}

Matrix concurrence_witness(ConstMatrixView factor, const Cut& cut) {
  const auto n = static_cast<double>(cut.rows());
  return n < 2 ? Matrix() : linear_witness(factor, cut, std::sqrt(2 / (n * (n - 1))));
}

Matrix coherent_information_witness(const Matrix& rho, const Cut& cut, bool of_rows) {
  const Index kept = of_rows ? cut.rows() : cut.cols();
  const auto for_entries = [&](auto visit) {
    for (Index other = 0; other < rho.rows() / kept; ++other) {
      const auto place = [&](Index i) { return of_rows ? cut(i, other) : cut(other, i); };
      for (Index x = 0; x < kept * kept; ++x) visit(x, place(x % kept), place(x / kept));
    }
  };
  return relative_entropy_witness(rho, [&](const Matrix& sigma, double margin) {
    Matrix reduced = Matrix::Zero(kept, kept);
    for_entries([&](Index x, Index i, Index j) { reduced(x) += sigma(i, j); });
    const Matrix logarithm =
        function_of(reduced, [&](double lambda) { return std::log2(lambda + margin); });
    Matrix whole = Matrix::Zero(rho.rows(), rho.cols());
    for_entries([&](Index x, Index i, Index j) { whole(i, j) = logarithm(x); });
    return whole;
  });
}

}  // namespace qroof::bipartite
