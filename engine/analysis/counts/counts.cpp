#include "engine/analysis/counts/counts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>

#include "engine/analysis/counts/pauli_terms.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof {
namespace {

std::size_t polarisation_number(char letter) {
  const std::size_t which = std::string_view("HVDARL").find(letter);
  if (which == std::string_view::npos)
    throw InputError("a polarisation must be H, V, D, A, R or L");
  return which;
}

}  // namespace

Matrix CountedOutcome::effect() const {
  Matrix product;
  multiply(kets, kets, product, Product::adjoint_b);
  return product;
}

bool Counts::has_letters() const {
  constexpr std::size_t most_qubits = 62;
  return std::all_of(outcomes.begin(), outcomes.end(), [&](const CountedOutcome& outcome) {
    const std::size_t qubits = outcome.letters.size();
    return qubits <= most_qubits && Index{1} << qubits == dimension() && outcome.kets.cols() <= 1;
  });
}

Index Counts::dimension() const {
  if (outcomes.empty()) return 0;
  const Index rows = outcomes.front().kets.rows();
  return rows > 0 || dims.empty() ? rows : total_dimension(dims);
}

double accidental_counts(const std::vector<double>& singles, double window, double time) {
  if (singles.size() < 2) return 0;
  double expected = time / window;
  for (const double count : singles) expected *= count * window / time;
  return window > 0 ? expected : 0;
}

Vector polarisation_ket(std::string_view label) {
  const double half = std::sqrt(0.5);
  const Complex seconds[] = {0, 1, half, -half, {0, half}, {0, -half}};
  Matrix ket = Matrix::Ones(1, 1);
  Matrix qubit(2, 1);
  for (const char letter : label) {
    const std::size_t which = polarisation_number(letter);
    qubit(0) = which == 0 ? 1 : which == 1 ? 0 : half;
    qubit(1) = seconds[which];
    ket = tensor_product(ket, qubit);
  }
  return ket;
}

std::string polarisation_label(std::string_view setting, Index outcome) {
  std::string label(setting);
  for (auto letter = label.rbegin(); letter != label.rend(); ++letter, outcome /= 2) {
    const std::size_t axis = std::string_view("ZXY").find(*letter);
    if (axis == std::string_view::npos) throw InputError("a Pauli setting must be X, Y or Z");
    *letter = "HVDARL"[2 * axis + outcome % 2];
  }
  return label;
}

std::pair<std::string, Index> pauli_outcome(std::string_view label) {
  std::string setting;
  Index outcome = 0;
  for (const char letter : label) {
    const std::size_t which = polarisation_number(letter);
    setting += "ZXY"[which / 2];
    outcome = 2 * outcome + static_cast<Index>(which % 2);
  }
  return {setting, outcome};
}

std::string with_bits_reversed(std::string_view label) {
  const std::string backwards(label.rbegin(), label.rend());
  return polarisation_label(pauli_outcome(label).first, pauli_outcome(backwards).second);
}

Matrix tensor_product(const Matrix& a, const Matrix& b) {
  Matrix product(a.rows() * b.rows(), a.cols() * b.cols());
  for (Index j = 0; j < product.cols(); ++j) {
    for (Index i = 0; i < product.rows(); ++i) {
      product(i, j) = a(i / b.rows(), j / b.cols()) * b(i % b.rows(), j % b.cols());
    }
  }
  return product;
}

Matrix kets_of_effect(const Matrix& effect) {
  constexpr double printed_digits = 1e-3;
  constexpr double rounding = 1e-14;
  const double size = effect.norm();
  const Matrix adjoint = effect.adjoint();
  if (!std::isfinite(size)) throw InputError("it is not finite");
  if ((effect - adjoint).norm() > printed_digits * size) throw InputError("it is not Hermitian");
  const HermitianEigen eigen = hermitian_eigen(0.5 * (effect + adjoint));
  if (eigen.values(0) < -printed_digits * size) {
    throw InputError(fmt::format("it has the negative eigenvalue {:.3g}", eigen.values(0)));
  }
  const Index rank = (eigen.values.array() > rounding * size).count();
  return eigen.vectors.rightCols(rank) * eigen.values.tail(rank).cwiseSqrt().asDiagonal();
}

Dims dims_of(const Counts& counts, const Dims& given, bool reversed) {
  if (!given.empty()) return given;
  return reversed ? Dims(counts.dims.rbegin(), counts.dims.rend()) : counts.dims;
}

Counts reverse_subsystems(Counts counts, const Dims& dims) {
  const Dims& parts = counts.dims.empty() || !all_qubits(counts.dims) ? dims : counts.dims;
  for (CountedOutcome& outcome : counts.outcomes) {
    for (Index j = 0; j < outcome.kets.cols(); ++j) {
      outcome.kets.col(j) = reverse_subsystems(Matrix(outcome.kets.col(j)), parts);
    }
    std::reverse(outcome.letters.begin(), outcome.letters.end());
  }
  std::reverse(counts.dims.begin(), counts.dims.end());
  std::reverse(counts.readout.begin(), counts.readout.end());
  counts.digits_reversed = !counts.digits_reversed;
  return counts;
}

}  // namespace qroof
