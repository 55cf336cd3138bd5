#include "engine/core/roof/spectrum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <qroof/host.hpp>

#include "engine/core/base/cancellation.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/core/roof/low_rank.hpp"

namespace qroof {
namespace {

/// What single precision or a print with seven digits does to a matrix.
constexpr double quiet_defect = 1e-6;
/// Past this a matrix is more likely something else than a badly measured state.
constexpr double largest_defect = 1e-2;

void require_finite_state(const Matrix& state) {
  if (state.size() == 0) throw InputError("the matrix is empty");
  if (state.cols() != 1 && state.cols() != state.rows()) {
    throw InputError(fmt::format("the matrix is {} × {}: not square, and not a ket", state.rows(),
                                 state.cols()));
  }
  if (state.squaredNorm() < 1e200) return;
  for (Index j = 0; j < state.cols(); ++j) {
    for (Index i = 0; i < state.rows(); ++i) {
      if (std::norm(state(i, j)) < 1e180) continue;
      throw InputError(fmt::format("the entry in row {}, column {} is NaN, not finite or too large",
                                   i + 1, j + 1));
    }
  }
}

/// 0 for entries of full precision, and for such short ones as people type and mean exactly.
/// Exact decimals come from arithmetic too, but single precision never does by chance.
double rounding_step(const Matrix& state, bool may_have_been_printed) {
  constexpr int most_typed_decimals = 4;
  constexpr int most_rounded_decimals = 12;
  const ConstRealVectorView parts(as_doubles(state.data()), 2 * state.size());
  const auto multiples_of_one_over = [&](double steps) {
    return std::all_of(parts.begin(), parts.end(), [&](double x) {
      return std::abs(x * steps - std::round(x * steps)) <= 4 * DBL_EPSILON * std::abs(x * steps);
    });
  };
  constexpr double typed_binary_fractions = 1 << 14;
  if (multiples_of_one_over(typed_binary_fractions)) return 0;
  for (int decimals = most_typed_decimals; decimals <= most_rounded_decimals; ++decimals) {
    const double steps = std::pow(10.0, decimals);
    if (multiples_of_one_over(steps))
      return decimals > most_typed_decimals && may_have_been_printed ? 1 / steps : 0;
  }
  const auto single = [](double x) { return std::abs(x) <= 1 && static_cast<float>(x) == x; };
  return std::all_of(parts.begin(), parts.end(), single) ? FLT_EPSILON / 2 : 0;
}

Spectrum ket_spectrum(const Matrix& ket, const SpectrumOptions& options) {
  const double largest =
      std::max(ket.real().cwiseAbs().maxCoeff(), ket.imag().cwiseAbs().maxCoeff());
  if (largest < 1e-300) throw InputError("the ket is zero");
  Spectrum spectrum;
  spectrum.values = RealVector::Ones(1);
  spectrum.vectors = ket * (1 / largest);
  const double norm = largest * spectrum.vectors.norm();
  spectrum.vectors *= largest / norm;
  spectrum.rounding_step = rounding_step(ket, options.input_may_be_rounded) / norm;
  if (std::abs(norm - 1) > quiet_defect) {
    spectrum.warnings.push_back(fmt::format("the ket has norm {:.8g} and was normalised", norm));
  }
  return spectrum;
}

/// What is wrong with a matrix as a state.
class Defects {
 public:
  void add(double size, std::string description) {
    largest_ = std::max(largest_, size);
    if (size > quiet_defect) descriptions_.push_back(std::move(description));
  }

  // The margin lets a defect of exactly 0.01, as typed, pass.
  [[nodiscard]] bool large() const { return largest_ > largest_defect * (1 + 1e-9); }
  [[nodiscard]] bool noticeable() const { return !descriptions_.empty(); }
  [[nodiscard]] std::string text() const {
    return fmt::format("{}", fmt::join(descriptions_, "; "));
  }

  void refuse_if_large() const {
    if (!large()) return;
    throw InputError(
        fmt::format("not a density matrix: {}. Defects above {} are refused; {} "
                    "takes the nearest density matrix",
                    text(), largest_defect, option_name("repair", true)));
  }

 private:
  double largest_ = 0;
  std::vector<std::string> descriptions_;
};

/// Notes the largest entry of A − A†, and returns ‖(A − A†)/2‖² in Frobenius norm.
double check_hermiticity(const Matrix& a, Defects& defects) {
  double total = 0;
  double worst = 0;
  Index row = 0;
  Index col = 0;
  for (Index j = 0; j < a.cols(); ++j) {
    Cancellation::throw_if_requested();
    for (Index i = 0; i <= j; ++i) {
      const double square = std::norm(a(i, j) - std::conj(a(j, i)));
      total += i == j ? square / 4 : square / 2;
      if (square > worst) std::tie(worst, row, col) = std::tuple(square, i, j);
    }
  }
  defects.add(std::sqrt(worst), fmt::format("it is not Hermitian, by {:.3g} in row {}, column {}",
                                            std::sqrt(worst), row + 1, col + 1));
  return total;
}

/// The nearest probability vector to decreasing `values`: all shifted alike, and cut off at 0.
RealVector nearest_probabilities(const RealVector& values) {
  const RealVector relative = values.array() - values(0);
  double total = 0;
  double shift = 0;
  for (Index i = 0; i < values.size(); ++i) {
    total += relative(i);
    const double candidate = (total - 1) / static_cast<double>(i + 1);
    if (relative(i) > candidate) shift = candidate;
  }
  return (relative.array() - shift).max(0.0);
}

/// `unlisted` is the weight of eigenvalues that were too small to be computed at all.
void truncate_spectrum(Spectrum& spectrum, double unlisted, const SpectrumOptions& options) {
  const Index nonzero = (spectrum.values.array() > roof::eigenvalue_noise).count();
  Index rank = std::clamp<Index>((spectrum.values.array() >= options.cutoff).count(), 1, nonzero);
  if (options.max_rank > 0) rank = std::min(rank, options.max_rank);
  spectrum.dropped_weight = spectrum.values.segment(rank, nonzero - rank).sum();
  if (rank < nonzero) {
    spectrum.warnings.push_back(
        fmt::format("truncated from rank {} to {}, dropping a weight of {:.3g}; the result is for "
                    "the truncated state",
                    nonzero, rank, spectrum.dropped_weight));
  }
  // A roof moves by the root of even these. Noise alone stays within the error of diagonalising.
  const double slight = unlisted + spectrum.values.tail(spectrum.rank() - nonzero).sum();
  if (slight > spectrum.diagonalisation_error / 2) spectrum.dropped_weight += slight;
  spectrum.values.conservativeResize(rank);
  spectrum.values /= spectrum.values.sum();
  spectrum.vectors.conservativeResize(Eigen::NoChange, rank);
}

Spectrum matrix_spectrum(const Matrix& state, const SpectrumOptions& options) {
  Defects defects;
  const double skew_square = check_hermiticity(state, defects);
  const double trace = state.trace().real();
  defects.add(std::abs(trace - 1), fmt::format("its trace is {:.8g}, not 1", trace));
  if (!options.repair) defects.refuse_if_large();

  const Index d = state.rows();
  std::optional<HermitianEigen> eigen;
  if (d > 16 && !(options.repair && defects.noticeable()))
    eigen = low_rank_eigen(state, d / 4, 10 * roof::eigenvalue_noise);
  if (!eigen) eigen = hermitian_eigen(0.5 * (state + state.adjoint()));
  const double lowest = eigen->values(0);
  defects.add(-lowest, fmt::format("it is not positive, with an eigenvalue of {:.3g}", lowest));
  if (!options.repair) defects.refuse_if_large();

  const RealVector given = eigen->values.reverse();
  Spectrum spectrum;
  spectrum.vectors = eigen->vectors.rowwise().reverse();
  // Making up a small lack of trace by a shift would raise the rank, so scale instead.
  const bool project = defects.large() || (options.repair && defects.noticeable());
  spectrum.values = nearest_probabilities(project ? given : RealVector(given / trace));
  spectrum.repair_distance = std::sqrt(skew_square + (spectrum.values - given).squaredNorm());
  if (defects.noticeable()) {
    spectrum.warnings.push_back(
        fmt::format("the matrix was {}, at a Frobenius distance of {:.3g}: {}",
                    project ? "replaced by the nearest density matrix" : "mended",
                    spectrum.repair_distance, defects.text()));
  }
  spectrum.rounding_step = rounding_step(state, options.input_may_be_rounded);
  spectrum.diagonalisation_error = 4 * static_cast<double>(d) * DBL_EPSILON;
  truncate_spectrum(spectrum, given.size() < d ? 1 - given.sum() / trace : 0, options);
  Cancellation::throw_if_requested();
  return spectrum;
}

}  // namespace

Matrix Spectrum::factor() const { return values.cwiseSqrt().asDiagonal() * vectors.transpose(); }

Matrix Spectrum::density_matrix() const {
  const Matrix weighted = vectors * values.asDiagonal();
  Matrix rho;
  multiply(weighted, vectors, rho, Product::adjoint_b);
  return rho;
}

Spectrum density_eig(const Matrix& state, const SpectrumOptions& options) {
  require_finite_state(state);
  Spectrum spectrum =
      state.cols() == 1 ? ket_spectrum(state, options) : matrix_spectrum(state, options);
  spectrum.options = options;
  if (!spectrum.warnings.empty() || spectrum.dropped_weight + spectrum.rounding_step > 0 ||
      spectrum.repair_distance > roof::change_by_arithmetic) {
    spectrum.input = std::make_shared<const Matrix>(state);
  }
  return spectrum;
}

}  // namespace qroof
