#include "engine/states/described/recipe.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/states/ensemble.hpp"
#include "engine/states/families.hpp"

namespace qroof::described {

Matrix state_of(const Spectrum& spectrum, Warnings& warnings) {
  warnings.insert(warnings.end(), spectrum.warnings.begin(), spectrum.warnings.end());
  return spectrum.rank() == 1 ? spectrum.vectors : spectrum.density_matrix();
}

void Recipe::depend_on(const StoredMatrix& stored) {
  fingerprints += stored.fingerprint;
  for (const std::string& warning : stored.warnings) {
    if (std::count(warnings.begin(), warnings.end(), warning) == 0) warnings.push_back(warning);
  }
}

void Recipe::mend() {
  if (!measured) return;
  build = [saved = std::move(build), options = SpectrumOptions{.repair = repair}](Warnings& all) {
    return state_of(density_eig(saved(all), options), all);
  };
  measured = repair = false;
  as_given = nullptr;
}

void Recipe::hold_by_kets(Build columns) {
  kets = std::move(columns);
  kets_as_given = nullptr;
  is_ket = false;
  build = [columns = kets](Warnings& all) {
    Matrix x = columns(all);
    if (x.rows() <= max_built_dimension) return states::density_of_kets(x);
    if (x.cols() == 1) return x;
    throw InputError(fmt::format(
        "the state is mixed, and a density matrix of dimension {} is above the limit of {}",
        x.rows(), max_built_dimension));
  };
}

Spectrum Recipe::spectrum(const SpectrumOptions& options, Warnings& all) const {
  if (!kets) return density_eig(build(all), options);
  Spectrum state = states::spectrum_of_kets(kets(all), options);
  if (kets_as_given && !state.input) {
    // All kets together are one ket of a larger system, which rounding moves at least as far.
    const Matrix whole = ConstMatrixView(kets_as_given->data(), kets_as_given->size(), 1);
    const double kets_per_dimension =
        static_cast<double>(whole.size()) / std::pow(static_cast<double>(dimension), 2);
    state.rounding_step = density_eig(whole, options).rounding_step *
                          std::sqrt(std::max(1.0, 2 * kets_per_dimension));
  }
  return state;
}

}  // namespace qroof::described
