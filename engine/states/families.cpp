#include "engine/states/families.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <limits>
#include <set>

#include "engine/core/base/errors.hpp"
#include "engine/states/ensemble.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof {
namespace {

constexpr double no_upper_limit = std::numeric_limits<double>::infinity();

Dims equal_dims_within(Index limit, Index n, Index d) {
  require_within("n", static_cast<double>(n), 1, no_upper_limit);
  require_within("d", static_cast<double>(d), 2, no_upper_limit);
  if (std::pow(static_cast<double>(d), static_cast<double>(n)) > static_cast<double>(limit))
    throw InputError(fmt::format("the dimension {}^{} is above the limit of {}", d, n, limit));
  Dims dims(static_cast<std::size_t>(n), d);
  return dims;
}

}  // namespace

void require_within(const char* name, double value, double min, double max) {
  if (value >= min && value <= max) return;
  const std::string range =
      std::isfinite(max) ? fmt::format("from {} to {}", min, max) : fmt::format("at least {}", min);
  throw SettingError(name, fmt::format("'{}' must be {}, not {}", name, range, value));
}

Dims equal_dims(Index n, Index d) { return equal_dims_within(max_built_dimension, n, d); }

Dims states::ket_dims(Index n, Index d) { return equal_dims_within(max_ket_dimension, n, d); }

Vector ghz_state(Index n, Index d) {
  const Index size = total_dimension(states::ket_dims(n, d));
  Vector psi = Vector::Zero(size);
  for (Index i = 0; i < d; ++i) psi(i * ((size - 1) / (d - 1))) = 1 / std::sqrt(d);
  return psi;
}

Vector dicke_state(Index n, Index k) {
  Vector psi = Vector::Zero(total_dimension(states::ket_dims(n)));
  require_within("k", static_cast<double>(k), 0, static_cast<double>(n));
  for (Index i = 0; i < psi.size(); ++i) {
    if (std::popcount(static_cast<std::size_t>(i)) == k) psi(i) = 1;
  }
  return psi * (1 / psi.norm());
}

Vector w_state(Index n) { return dicke_state(n, 1); }

Vector graph_state(Index n, const std::vector<std::array<Index, 2>>& edges) {
  const Index d = total_dimension(states::ket_dims(n));
  Vector psi = Vector::Constant(d, 1 / std::sqrt(d));
  std::set<Index> joined;
  for (const auto& [a, b] : edges) {
    const bool valid = a != b && a >= 0 && b >= 0 && a < n && b < n;
    const Index both = valid ? d / 2 >> a | d / 2 >> b : 0;
    if (!valid || !joined.insert(both).second) {
      throw SettingError(
          "edges",
          fmt::format("the edge [{}, {}] must join two of the qubits 0 to {}, and stand once", a, b,
                      n - 1));
    }
    for (Index x = 0; x < d; ++x) psi(x) *= (x & both) == both ? -1 : 1;
  }
  return psi;
}

Vector cluster_state(Index n, Index rows) {
  if (rows < 1 || std::ssize(states::ket_dims(n)) % rows != 0) {
    throw SettingError("rows",
                       fmt::format("'rows' must divide the {} qubits, and {} does not", n, rows));
  }
  const Index columns = n / rows;
  std::vector<std::array<Index, 2>> edges;
  for (Index qubit = 0; qubit < n; ++qubit) {
    if ((qubit + 1) % columns != 0) edges.push_back({qubit, qubit + 1});
    if (qubit + columns < n) edges.push_back({qubit, qubit + columns});
  }
  return graph_state(n, edges);
}

Matrix ghz_w_state(double p) {
  require_within("p", p, 0, 1);
  return p * as_density_matrix(ghz_state(3)) + (1 - p) * as_density_matrix(w_state(3));
}

Matrix isotropic_state(Index d, double f) {
  require_within("f", f, 0, 1);
  (void)equal_dims(2, d);
  Matrix rho = as_density_matrix(ghz_state(2, d));
  const double noise = (1 - f) / static_cast<double>(d * d - 1);
  rho *= f - noise;
  for (Index i = 0; i < d * d; ++i) rho(i, i) += noise;
  return rho;
}

Matrix werner_state(Index d, double f) {
  require_within("f", f, -1, 1);
  const Index size = total_dimension(equal_dims(2, d));
  const auto levels = static_cast<double>(d);
  const double norm = levels * (levels * levels - 1);
  Matrix rho = Matrix::Zero(size, size);
  for (Index i = 0; i < d; ++i) {
    for (Index j = 0; j < d; ++j) {
      rho(i * d + j, i * d + j) += (levels - f) / norm;
      rho(i * d + j, j * d + i) += (levels * f - 1) / norm;
    }
  }
  return rho;
}

Matrix bell_diagonal_state(const std::array<double, 4>& weights) {
  for (const double weight : weights) require_within("weights", weight, 0, 1);
  const auto [phi_plus, phi_minus, psi_plus, psi_minus] = weights;
  const double total = phi_plus + phi_minus + psi_plus + psi_minus;
  if (std::abs(total - 1) > 1e-9) {
    throw SettingError("weights", fmt::format("the weights sum to {:.10g}, not 1", total));
  }
  Matrix rho = Matrix::Zero(4, 4);
  rho(0, 0) = rho(3, 3) = (phi_plus + phi_minus) / 2;
  rho(0, 3) = rho(3, 0) = (phi_plus - phi_minus) / 2;
  rho(1, 1) = rho(2, 2) = (psi_plus + psi_minus) / 2;
  rho(1, 2) = rho(2, 1) = (psi_plus - psi_minus) / 2;
  return rho;
}

Matrix horodecki_state(double a) {
  require_within("a", a, 0, 1);
  Matrix rho = Matrix::Zero(9, 9);
  for (Index i = 0; i < 9; ++i) rho(i, i) = a;
  for (const Index i : {0, 4, 8}) {
    for (const Index j : {0, 4, 8}) rho(i, j) = a;
  }
  rho(6, 6) = rho(8, 8) = (1 + a) / 2;
  rho(6, 8) = rho(8, 6) = std::sqrt(1 - a * a) / 2;
  rho *= 1 / (8 * a + 1);
  return rho;
}

Matrix smolin_state() {
  // (1 + XXXX + YYYY + ZZZZ)/16 joins each basis state of even parity to its complement.
  Matrix rho = Matrix::Zero(16, 16);
  for (unsigned i = 0; i < 16; ++i) {
    if (std::popcount(i) % 2 == 0) rho(i, i) = rho(i, 15 - i) = 0.125;
  }
  return rho;
}

Matrix dur_state(Index n, double x) {
  require_within("x", x, 0, 1);
  (void)equal_dims(n);
  Matrix rho = as_density_matrix(ghz_state(n));
  rho *= x;
  for (Index qubit = 0; qubit < n; ++qubit) {
    const Index one = Index{1} << qubit;
    for (const Index i : {one, rho.rows() - 1 - one}) {
      rho(i, i) += (1 - x) / static_cast<double>(2 * n);
    }
  }
  return rho;
}

}  // namespace qroof
