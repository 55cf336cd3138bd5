#include "engine/states/ensemble.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <qroof/host.hpp>
#include <qroof/stiefel.hpp>
#include <utility>

#include "engine/core/base/cancellation.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::states {

Matrix density_of_kets(const Matrix& kets) {
  Matrix rho;
  multiply(kets, kets, rho, Product::adjoint_b);
  Cancellation::throw_if_requested();
  return rho;
}

Spectrum spectrum_of_kets(const Matrix& kets, const SpectrumOptions& options) {
  if (kets.cols() >= kets.rows()) return density_eig(density_of_kets(kets), options);
  // X†X has the eigenvalues of ρ = XX†, and X takes its eigenvectors to those of ρ.
  Matrix overlaps;
  multiply(kets, kets, overlaps, Product::adjoint_a);
  Cancellation::throw_if_requested();
  Spectrum spectrum = density_eig(overlaps, options);
  const Matrix combinations = std::move(spectrum.vectors);
  multiply(kets, combinations, spectrum.vectors);
  Cancellation::throw_if_requested();
  for (Index j = 0; j < spectrum.rank(); ++j) spectrum.vectors.col(j).normalize();
  // This mends each vector by the heavier ones before it, and so moves ρ only by rounding.
  orthonormalize(spectrum.vectors);
  Cancellation::throw_if_requested();
  spectrum.input = nullptr;
  spectrum.rounding_step = 0;
  spectrum.diagonalisation_error = 4 * static_cast<double>(kets.rows()) * DBL_EPSILON;
  return spectrum;
}

Matrix kets_of(const Spectrum& spectrum) {
  Matrix kets = spectrum.vectors;
  for (Index j = 0; j < kets.cols(); ++j) kets.col(j) *= std::sqrt(spectrum.values(j));
  return kets;
}

Matrix kets_of_subsystems(const Matrix& kets, const Dims& dims, const std::vector<Index>& listed) {
  const std::vector<Index> inner = basis_offsets(dims, listed);
  const std::vector<Index> outer = basis_offsets(dims, other_subsystems(dims, listed));
  Matrix parts(std::ssize(inner), kets.cols() * std::ssize(outer));
  for (Index j = 0, column = 0; j < kets.cols(); ++j) {
    Cancellation::throw_if_requested();
    for (const Index offset : outer) {
      for (Index i = 0; i < parts.rows(); ++i) parts(i, column) = kets(offset + inner[i], j);
      ++column;
    }
  }
  return parts;
}

std::vector<Index> other_subsystems(const Dims& dims, const std::vector<Index>& listed) {
  std::vector<Index> others;
  for (Index s = 0; s < std::ssize(dims); ++s) {
    if (std::find(listed.begin(), listed.end(), s) == listed.end()) others.push_back(s);
  }
  return others;
}

}  // namespace qroof::states
