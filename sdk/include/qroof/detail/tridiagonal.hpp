// The eigenvalues of a real symmetric tridiagonal matrix, by implicit QR steps with Wilkinson's
// shift. The caller is told each rotation, and so pays only for the eigenvectors that it wants.
#pragma once

#include <cmath>
#include <qroof/types.hpp>
#include <utility>

namespace qroof::inline sdk::detail {

/// One step on the rows `first` to `last`.
template <class Rotate>
void tridiagonal_sweep(double* d, double* e, Index first, Index last, Rotate rotate) {
  const double half_gap = (d[last - 1] - d[last]) / 2;
  const double coupling = e[last - 1] * e[last - 1];
  const double root = std::sqrt(half_gap * half_gap + coupling);
  const double shift = d[last] - coupling / (half_gap + std::copysign(root, half_gap));

  // Each rotation turns (x, bulge) onto its first axis. The square of the bulge is formed apart,
  // so that the next division need not wait for this square root.
  double x = d[first] - shift;
  double bulge = e[first];
  double bulge_squared = bulge * bulge;
  double here = d[first];
  double between = e[first];
  for (Index i = first; i < last; ++i) {
    const double length_squared = x * x + bulge_squared;
    const double inverse_squared = 1 / length_squared;
    const double inverse = std::sqrt(inverse_squared);
    const double mixed = bulge * (d[i + 1] - here) + 2 * x * between;
    const double moved = bulge * mixed * inverse_squared;
    const double next = e[i + 1];
    rotate(i, x * inverse, bulge * inverse);
    if (i > first) e[i - 1] = length_squared * inverse;
    d[i] = here + moved;
    here = d[i + 1] - moved;
    between = std::exchange(x, x * mixed * inverse_squared - between) * next * inverse;
    bulge *= next;
    bulge_squared = bulge * bulge * inverse_squared;
    bulge *= inverse;
  }
  d[last] = here;
  e[last - 1] = x;
}

/// Leaves the eigenvalues in `diagonal`, in no particular order. False if it did not converge.
/// `beside` is as long, and its entry i joins i and i + 1. The norm must be of the order of 1.
///
/// `begin_sweep(first, last)` returns a function that is then called as (i, c, s) for first ≤ i <
/// last. The eigenvectors are the columns of the product of all these [c −s; s c] on i and i + 1.
template <class BeginSweep>
bool diagonalise_tridiagonal(RealVector& diagonal, RealVector& beside, double negligible,
                             BeginSweep begin_sweep) {
  // Two sweeps for each eigenvalue are usual.
  Index sweeps_left = 30 * diagonal.size();
  for (Index last = diagonal.size() - 1; last > 0;) {
    Index first = last;
    while (first > 0 && std::abs(beside(first - 1)) > negligible) --first;
    if (first == last) {
      --last;
    } else if (--sweeps_left < 0) {
      return false;
    } else {
      tridiagonal_sweep(diagonal.data(), beside.data(), first, last, begin_sweep(first, last));
    }
  }
  return true;
}

}  // namespace qroof::inline sdk::detail
