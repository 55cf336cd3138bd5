#include "tangle_bounds.hpp"

#include <algorithm>
#include <cmath>
#include <qroof/facts.hpp>
#include <qroof/ghz_filter_search.hpp>
#include <qroof/rounding.hpp>

#include "../three_tangle.hpp"

namespace qroof::three_tangle {
namespace {

/// The filters that bound the roof of √τ. Every solve waits for them, so the search is short, and
/// shortest where it finds nothing.
ghz::FilterSearch short_search(ConstMatrixView factor) {
  constexpr int sweeps = 2;
  constexpr int steps_to_find = 10;
  constexpr int steps_to_raise = 40;
  // Filters magnify the rounding of ρ's eigendecomposition, which must not pass for a tangle.
  constexpr double noise = 1e-15;
  ghz::FilterSearch search(ghz::rows_of(factor), noise);
  search.climb(search.natural_start(sweeps), steps_to_find, steps_to_raise);
  ghz::FilterSearch unfiltered(ghz::rows_of(factor), 0);
  unfiltered.try_basis_frames();
  return search.bound() > unfiltered.bound() ? search : unfiltered;
}

}  // namespace

Bounds root_bounds(ConstMatrixView factor) {
  if (factor.rows() > 1) return {short_search(factor).bound(), 1};
  RealVector tangle(1);
  evaluate<false>(factor, view(tangle), nullptr);
  const double error = steepest * facts::ket_rounding(8);
  return {std::sqrt(std::max(0.0, tangle(0) - error)), std::sqrt(tangle(0) + error)};
}

Matrix root_witness(ConstMatrixView factor) {
  // A steeper tangent gains less than this cubed, and loses more to rounding.
  constexpr double least_v = 1e-3;
  const ghz::FilterSearch search = short_search(factor);
  if (!(search.bound() > 0)) return {};
  const ghz::Filters& filters = search.filters();
  ghz::Kets images;
  const ghz::Tangent tangent{
      std::max(least_v, ghz::appraise(filters, ghz::rows_of(factor), 0, images).tangent.v)};
  Matrix filter(8, 8);
  Matrix pulled(8, 8);
  for (int j = 0; j < 8; ++j) {
    ghz::Ket ket{};
    ket[j] = 1;
    ket = ghz::filtered(filters, ket);
    std::copy_n(ket.begin(), 8, &filter(0, j));
    std::copy_n(tangent.times(ket).begin(), 8, &pulled(0, j));
  }
  Matrix form;
  multiply(filter, pulled, form, Product::adjoint_a);
  // ‖A‖ is the penalty on the rest. Each entry of F is a product of three numbers.
  const double error = rounding::sum_error(24, 2 * tangent.rest * ghz::squared_norm(filters));
  const double scale = 1 / ghz::determinants_from_above(filters);
  return affine_from_below(scale, form, -scale * error);
}

}  // namespace qroof::three_tangle
