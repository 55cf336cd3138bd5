// What a mixed state proves about its entanglement across a cut.
#pragma once

#include <qroof/host.hpp>
#include <qroof/schmidt.hpp>

#include "../large_states.hpp"
#include "two_qubits.hpp"

namespace qroof::bipartite {

/// Takes a bound to the safe side of the rounding errors in it.
inline constexpr double rounding_margin = 1e-13;

/// The eigenvalues, unless the solve stopped the kernels on the way to them.
RealVector spectrum_of(const Matrix& a);

/// The spectrum of the state of the cut's rows, which are its smaller side.
RealVector reduced_spectrum(ConstMatrixView factor, const Cut& cut, bool of_rows = true);

/// The trace norms need all of ρ, which is too much for a large state of low rank.
bool has_trace_norms(ConstMatrixView factor);

/// visit(entry of ρ, entry of its partial transpose, entry of the realigned matrix), for each one.
template <class Rho, class Visit>
void for_rearranged(const Cut& cut, Rho& rho, Matrix& transposed, Matrix& realigned, Visit visit) {
  const Index n = cut.rows();
  const Index m = cut.cols();
  transposed.resize(n * m, n * m);
  realigned.resize(n * n, m * m);
  for (Index k = 0; k < n; ++k) {
    for (Index l = 0; l < m; ++l) {
      allow_stop(n * m);
      for (Index i = 0; i < n; ++i) {
        for (Index j = 0; j < m; ++j) {
          visit(rho(cut(i, j), cut(k, l)), transposed(i * m + l, k * m + j),
                realigned(i * n + k, j * m + l));
        }
      }
    }
  }
}

void rearrange(const Cut& cut, const Matrix& rho, Matrix& transposed, Matrix& realigned);

inline bool is_two_qubits(const Cut& cut) { return cut.rows() == 2 && cut.cols() == 2; }

/// At most the convex roof of (Σ √μ)². On two qubits that is 1 + C, so this is the roof itself, and
/// some decomposition has it in every member: any rising convex function of it is a roof too.
double least_mean_norm(ConstMatrixView factor, const Cut& cut);

/// The larger purity of the two sides. The members' mean purity is no smaller.
double reduced_purity(ConstMatrixView factor, const Cut& cut);

Bounds concurrence_bounds(ConstMatrixView factor, const Cut& cut);

}  // namespace qroof::bipartite
