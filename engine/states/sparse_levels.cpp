// One Lanczos search sees only one state of a degenerate level. So each state gets a search of its
// own, orthogonal to those before, until one ends clearly above the levels that are wanted.
//
// Spectra's Lanczos is for real matrices. A complex ket goes to it as its real and imaginary parts,
// and then stands for two real vectors, ψ and iψ.
#include <Spectra/SymEigsSolver.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <qroof/host.hpp>
#include <utility>
#include <vector>

#include "engine/core/base/cancellation.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/core/roof/random.hpp"
#include "engine/states/levels.hpp"
#include "engine/states/sparse_hamiltonian.hpp"

namespace qroof::states {
namespace {

constexpr Index krylov_vectors = 14;
constexpr Index most_lanczos_restarts = 100;
/// Of the plain Lanczos run that places the filter.
constexpr Index range_steps = 24;
/// Odd, so that energies above the estimated top of the spectrum turn negative, and do no harm.
constexpr Index filter_degree = 7;
/// The share of the spectrum above its estimated bottom that the filter still amplifies.
constexpr double filter_margin = 0.05;
/// Relative residuals: enough to tell that a level is not wanted, and for a state that is.
constexpr double rough_tolerance = 1e-6;
constexpr double fine_tolerance = 1e-13;
/// Relative to ‖H‖. A ket is off by its residual over the gap to the states that were not found, so
/// all that are closer than this are found too, and told apart afterwards.
constexpr double least_gap = 1e-5;
/// Relative to ‖H‖: what a state must meet with H itself, whatever the search reported.
constexpr double largest_residual = 1e-10;

class LevelSearch {
 public:
  using Scalar = double;

  /// `hamiltonian` has a norm of at most 1.
  explicit LevelSearch(const SparseHamiltonian& hamiltonian)
      : h_(hamiltonian), parts_(hamiltonian.is_real() ? 1 : 2), image_(rows()) {}

  [[nodiscard]] Index rows() const { return parts_ * h_.dimension(); }

  /// Spectra's operator: a Chebyshev polynomial of H, which is within ±1 from `cut_` to `top_` and
  /// grows fast below. It saves most of the orthogonalising, which costs more than H does.
  void perform_op(const double* in, double* out) const {
    const double centre = (top_ + cut_) / 2;
    const double slope = -2 / (top_ - cut_);
    current_ = ConstRealVectorView(in, rows());
    project(current_);
    previous_.setZero(rows());
    for (Index degree = 1; degree <= filter_degree; ++degree) {
      h_.apply(current_.data(), image_.data(), parts_);
      previous_ = (degree == 1 ? slope : 2 * slope) * (image_ - centre * current_) - previous_;
      previous_.swap(current_);
    }
    project(current_);
    RealVectorView(out, rows()) = current_;
  }

  std::optional<Levels> run(Index count, Index most) {
    while (true) {
      const RealVector start = random_start();
      const bool flat = !place_filter(start);
      RealVector x = start;
      if (std::ssize(found_) >= count) {
        if (!flat && !converge(x, rough_tolerance)) return std::nullopt;
        const auto [energy, residual] = energy_and_residual(x);
        if (energy - residual > energies_[count - 1] + least_gap * norm_) return diagonalised();
        // From a start that is nearly an eigenvector, Spectra's vectors lose their orthogonality.
        x = start;
      }
      if (std::ssize(found_) == most) return std::nullopt;
      if (!flat && !converge(x, fine_tolerance)) return std::nullopt;
      const auto [energy, residual] = energy_and_residual(x);
      if (!(residual <= largest_residual * norm_)) return std::nullopt;
      energies_.insert(std::upper_bound(energies_.begin(), energies_.end(), energy), energy);
      found_.push_back(std::move(x));
    }
  }

 private:
  /// Takes the states that were found out of x.
  void project(RealVector& x) const {
    const Index d = h_.dimension();
    for (const RealVector& state : found_) {
      x -= state.dot(x) * state;
      if (parts_ == 1) continue;
      const double imaginary = state.head(d).dot(x.tail(d)) - state.tail(d).dot(x.head(d));
      x.head(d) += imaginary * state.tail(d);
      x.tail(d) -= imaginary * state.head(d);
    }
  }

  [[nodiscard]] RealVector random_start() const {
    Random random(1, found_.size());
    RealVector x(rows());
    for (double& entry : x) entry = random.uniform() - 0.5;
    project(x);
    x.normalize();
    return x;
  }

  /// Estimates the ends of the spectrum that is left, from inside. False if `start` already lies in
  /// one level, as it does if no other is left.
  bool place_filter(const RealVector& start) {
    constexpr double exhausted = 1e-12;
    Matrix tridiagonal = Matrix::Zero(range_steps + 1, range_steps + 1);
    current_ = start;
    previous_.setZero(rows());
    Index steps = 0;
    for (double beta = 0; steps < range_steps && (steps == 0 || beta > exhausted); ++steps) {
      h_.apply(current_.data(), image_.data(), parts_);
      const double alpha = current_.dot(image_);
      previous_ = image_ - alpha * current_ - beta * previous_;
      project(previous_);
      beta = previous_.norm();
      if (beta > exhausted) previous_ /= beta;
      previous_.swap(current_);
      tridiagonal(steps, steps) = alpha;
      tridiagonal(steps + 1, steps) = beta;
    }
    const RealVector ritz = hermitian_eigen(tridiagonal.topLeftCorner(steps, steps), false).values;
    norm_ = std::max({norm_, -ritz(0), ritz(steps - 1)});
    // Taken over the whole spectrum, the width also limits the gain of the states already found.
    const double width = ritz(steps - 1) - (energies_.empty() ? ritz(0) : energies_[0]);
    cut_ = ritz(0) + filter_margin * width;
    top_ = std::max(ritz(steps - 1) + filter_margin * width, cut_ + width / 2);
    return steps > 1;
  }

  bool converge(RealVector& x, double tolerance) {
    Spectra::SymEigsSolver<LevelSearch> solver(*this, 1, krylov_vectors);
    solver.init(x.data());
    solver.compute(Spectra::SortRule::LargestAlge, most_lanczos_restarts, tolerance);
    if (solver.info() != Spectra::CompInfo::Successful) return false;
    x = solver.eigenvectors();
    project(x);
    x.normalize();
    return true;
  }

  [[nodiscard]] std::pair<double, double> energy_and_residual(const RealVector& x) const {
    h_.apply(x.data(), image_.data(), parts_);
    const double energy = x.dot(image_);
    image_ -= energy * x;
    project(image_);
    return {energy, image_.norm()};
  }

  /// H among the states that were found. Less the lowest energy, its sums keep small splittings.
  Levels diagonalised() {
    const Index d = h_.dimension();
    const Index count = std::ssize(found_);
    Matrix kets(d, count);
    for (Index j = 0; j < count; ++j) kets.col(j) = joined_parts(found_[j], d);
    Matrix small(count, count);
    for (Index j = 0; j < count; ++j) {
      const RealVector state = std::move(found_[j]);
      h_.apply(state.data(), image_.data(), parts_);
      image_ -= energies_[0] * state;
      multiply(kets, joined_parts(image_, d), small.col(j), Product::adjoint_a);
    }
    Cancellation::throw_if_requested();
    const HermitianEigen eigen = hermitian_eigen(small);
    Levels levels{eigen.values.array() + energies_[0], {}, norm_};
    multiply(kets, eigen.vectors, levels.kets);
    Cancellation::throw_if_requested();
    return levels;
  }

  const SparseHamiltonian& h_;
  Index parts_;
  std::vector<RealVector> found_;
  std::vector<double> energies_;  ///< of those, ascending
  double norm_ = 0;
  double cut_ = 0;
  double top_ = 0;
  mutable RealVector previous_;
  mutable RealVector current_;
  mutable RealVector image_;
};

}  // namespace

double bytes_for_sparse_levels(Index dimension, Index count) {
  // A restart copies the Krylov vectors, and each state is held up to three times.
  return sizeof(Complex) * static_cast<double>(dimension) *
         static_cast<double>(2 * krylov_vectors + 3 * count);
}

std::optional<Levels> sparse_levels(const OperatorSum& hamiltonian, Index count, Index most) {
  const double unit = hamiltonian.norm_bound();
  if (count > most || unit == 0) return std::nullopt;
  const SparseHamiltonian scaled(hamiltonian, 1 / unit);
  std::optional<Levels> levels = LevelSearch(scaled).run(count, most);
  if (levels) {
    levels->energies *= unit;
    levels->norm *= unit;
  }
  return levels;
}

}  // namespace qroof::states
