#pragma once

#include <qroof/lanes.hpp>

namespace qroof {

/// Reads the W states from row `first` on into `state`, and clears `slope`.
template <int W>
void load_states(ConstMatrixView psi, Index first, ComplexLanes<W>* state, ComplexLanes<W>* slope) {
  for (Index j = 0; j < psi.cols(); ++j) {
    state[j] = ComplexLanes<W>::load(psi.data() + j * psi.rows() + first, psi.rows() - first);
    slope[j] = ComplexLanes<W>{};
  }
}

}  // namespace qroof
