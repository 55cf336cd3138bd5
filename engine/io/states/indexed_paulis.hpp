// Pauli strings that name their qubits, as Cirq and pyQuil write them.
#pragma once

#include <qroof/file_content.hpp>

namespace qroof::io {

/// "IX" and "XY" for "X1" and "X0 Y1" or "Z0_0 * Z0_1→(1+0j)*X0Y1". The qubits are those that
/// occur, in the order of their numbers. Gives the labels back as they are unless all are of that
/// kind.
Words with_full_pauli_strings(const Words& labels);

}  // namespace qroof::io
