// Tables that list a matrix line by line, and so are no view of it.
#pragma once

#include <optional>

#include "engine/io/files/formats.hpp"
#include "engine/io/states/layouts.hpp"

namespace qroof::io {

/// Lines of "row column value" or "row column real imag". If some entries are left out, it takes
/// the dimension and an index at either end to know the size and where counting starts.
std::optional<Layout> coordinate_layout(const Array& table, Index dimension);

/// Whether the rows or the columns are labelled with Pauli strings such as "XZ".
bool has_pauli_labels(const Array& table);

/// ρ = Σ ⟨P⟩ P / 2ⁿ, for each series of expectations in such a table. Gives nothing if none of its
/// numbers can be expectations. Throws an InputError unless each P but the identity is there once.
std::optional<Layout> pauli_layout(const Array& table);

}  // namespace qroof::io
