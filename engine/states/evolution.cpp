#include "engine/states/evolution.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <qroof/host.hpp>
#include <utility>

#include "engine/core/base/cancellation.hpp"
#include "engine/states/families.hpp"
#include "engine/states/levels.hpp"
#include "engine/states/sparse_hamiltonian.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::states {
namespace {

/// Of the generator over one step. Longer steps need fewer terms in all, but the terms grow before
/// they shrink: here up to 11 times the result, which costs one digit.
constexpr double step_norm = 4;
/// About as many terms as such a step takes.
constexpr double terms_per_step = 30;
/// How many times faster a dense product multiplies and adds than the sparse loops.
constexpr double dense_speedup = 4;
/// The map of density matrices has d⁴ entries.
constexpr Index largest_for_squaring = 48;

Index step_count(double norm, double time) {
  return static_cast<Index>(std::ceil(norm * time / step_norm));
}

/// x ← exp(τA) x by the Taylor series, for ‖τA‖ ≤ `step_norm`. `generator(in, out)` applies A.
template <class State, class Generator>
void taylor_step(State& x, double tau, const Generator& generator) {
  const double negligible = DBL_EPSILON / 4 * x.norm();
  State term = x;
  State next = x;
  for (Index order = 1;; ++order) {
    generator(term, next);
    term = next * (tau / static_cast<double>(order));
    x += term;
    // From this order on, the terms only shrink.
    if (static_cast<double>(order) >= step_norm && !(term.norm() > negligible)) return;
  }
}

/// exp(−iHt) X = V exp(−iEt) V† X.
Matrix evolve_in_eigenbasis(const Matrix& x, const Levels& levels, double time) {
  Matrix amplitudes;
  multiply(levels.kets, x, amplitudes, Product::adjoint_a);
  for (Index i = 0; i < amplitudes.rows(); ++i)
    amplitudes.row(i) *= std::polar(1.0, -levels.energies(i) * time);
  Matrix evolved;
  multiply(levels.kets, amplitudes, evolved);
  Cancellation::throw_if_requested();
  return evolved;
}

class Lindbladian {
 public:
  explicit Lindbladian(const Dynamics& dynamics) : hamiltonian_(dynamics.hamiltonian.entries()) {
    norm_ = 2 * norm_bound(hamiltonian_);
    entry_count_ =
        hamiltonian_.size() + 4 * static_cast<std::size_t>(dynamics.hamiltonian.dimension());
    for (const OperatorSum& jump : dynamics.jumps) {
      const Entries<Complex>& entries = jumps_.emplace_back(jump.entries());
      norm_ += 2 * std::pow(norm_bound(entries), 2);
      entry_count_ += 3 * entries.size() + 2 * static_cast<std::size_t>(jump.dimension());
    }
  }

  [[nodiscard]] double norm() const { return norm_; }
  /// How many columns of ρ one application goes through.
  [[nodiscard]] double columns_touched() const { return static_cast<double>(entry_count_); }

  /// For Hermitian ρ, dρ/dt = K + K† with K = iρH + ½ Σ (JρJ† − ρJ†J). All products are taken from
  /// the right, where they add whole columns.
  void operator()(const Matrix& rho, Matrix& change) const {
    Matrix k = Matrix::Zero(rho.rows(), rho.cols());
    add_times_adjoint(rho, hamiltonian_, Complex(0, 1), k);
    Matrix rho_j;
    for (const Entries<Complex>& jump : jumps_) {
      rho_j.setZero(rho.rows(), rho.cols());
      add_times_adjoint(rho, jump, 1, rho_j);
      for (const auto& [row, col, value] : jump) k.col(col) -= (0.5 * value) * rho_j.col(row);
      change = rho_j.adjoint();
      add_times_adjoint(change, jump, 0.5, k);
    }
    change = k + k.adjoint();
  }

 private:
  /// sum += scale · X A†.
  static void add_times_adjoint(const Matrix& x, const Entries<Complex>& a, Complex scale,
                                Matrix& sum) {
    constexpr std::size_t entries_between_checks = 4096;
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (i % entries_between_checks == 0) Cancellation::throw_if_requested();
      sum.col(a[i].row) += (scale * std::conj(a[i].value)) * x.col(a[i].col);
    }
  }

  Entries<Complex> hamiltonian_;
  std::vector<Entries<Complex>> jumps_;
  double norm_ = 0;
  std::size_t entry_count_ = 0;
};

/// Re ρ + Im ρ holds a Hermitian matrix in d² real numbers, as its symmetric and antisymmetric
/// part.
Matrix real_coordinates(const Matrix& rho) {
  Matrix coordinates(rho.size(), 1);
  for (Index i = 0; i < rho.size(); ++i) coordinates(i) = rho(i).real() + rho(i).imag();
  return coordinates;
}

Matrix from_real_coordinates(const Matrix& coordinates, Index d) {
  Matrix rho(d, d);
  for (Index j = 0; j < d; ++j) {
    for (Index i = 0; i < d; ++i) {
      const double own = coordinates(i + j * d).real();
      const double mirrored = coordinates(j + i * d).real();
      rho(i, j) = Complex(own + mirrored, own - mirrored) / 2.0;
    }
  }
  return rho;
}

/// Forms the map of one short step, and squares it. The work grows only as the logarithm of time.
Matrix evolve_by_squaring(const Matrix& rho, const Lindbladian& generator, double time,
                          int squarings) {
  const Index d = rho.rows();
  Matrix map(d * d, d * d);
  for (Index j = 0; j < d * d; ++j) {
    Matrix unit = Matrix::Zero(d * d, 1);
    unit(j) = 1;
    Matrix image = from_real_coordinates(unit, d);
    taylor_step(image, std::ldexp(time, -squarings), generator);
    map.col(j) = real_coordinates(image);
  }
  Matrix product;
  for (int i = 0; i < squarings; ++i) {
    multiply(map, map, product);
    map.swap(product);
  }
  multiply(map, real_coordinates(rho), product);
  Cancellation::throw_if_requested();
  return from_real_coordinates(product, d);
}

}  // namespace

double Dynamics::rate_bound() const {
  double bound = 2 * hamiltonian.norm_bound();
  for (const OperatorSum& jump : jumps) bound += 2 * std::pow(jump.norm_bound(), 2);
  return bound;
}

Matrix evolve_kets(const Matrix& kets, const OperatorSum& hamiltonian, double time) {
  const Index d = kets.rows();
  const Index steps = step_count(hamiltonian.norm_bound(), time);
  if (steps == 0) return kets;
  const double work_of_steps = static_cast<double>(steps) * terms_per_step *
                               static_cast<double>(kets.size()) *
                               static_cast<double>(hamiltonian.products.size());
  if (!hamiltonian.matrices.empty() ||
      (d <= max_built_dimension && std::pow(static_cast<double>(d), 3) * 10 < work_of_steps)) {
    return evolve_in_eigenbasis(kets, all_levels(hamiltonian.matrix()), time);
  }
  const SparseHamiltonian h(hamiltonian);
  const auto times_minus_i_h = [&](const RealVector& in, RealVector& out) {
    h.apply(in.data(), out.data(), 2);
    for (Index i = 0; i < d; ++i) out(d + i) = -std::exchange(out(i), out(d + i));
  };
  Matrix evolved(d, kets.cols());
  for (Index j = 0; j < kets.cols(); ++j) {
    RealVector x = split_parts(kets.col(j));
    for (Index step = 0; step < steps; ++step)
      taylor_step(x, time / static_cast<double>(steps), times_minus_i_h);
    evolved.col(j) = joined_parts(x, d);
  }
  return evolved;
}

Matrix evolve(const Matrix& state, const Dynamics& dynamics, double time) {
  Matrix rho = as_density_matrix(state);
  if (dynamics.jumps.empty()) {
    const Levels levels = all_levels(dynamics.hamiltonian.matrix());
    return evolve_in_eigenbasis(evolve_in_eigenbasis(rho, levels, time).adjoint(), levels, time);
  }
  rho = Matrix(0.5 * (rho + rho.adjoint()));
  const Lindbladian generator(dynamics);
  const Index steps = step_count(generator.norm(), time);
  if (steps == 0) return rho;
  const auto d = static_cast<double>(rho.rows());
  const double squarings = std::ceil(std::log2(static_cast<double>(steps)));
  const double work_of_step = terms_per_step * generator.columns_touched() * d;
  const double steps_worth_squaring =
      d * d + squarings * std::pow(d, 6) / dense_speedup / work_of_step;
  if (rho.rows() <= largest_for_squaring && static_cast<double>(steps) > steps_worth_squaring) {
    rho = evolve_by_squaring(rho, generator, time, static_cast<int>(squarings));
  } else {
    for (Index step = 0; step < steps; ++step)
      taylor_step(rho, time / static_cast<double>(steps), generator);
  }
  // Nothing damps the rounding of the trace.
  return rho / rho.trace().real();
}

}  // namespace qroof::states
