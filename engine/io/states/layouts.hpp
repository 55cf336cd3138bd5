// The ways in which an array can hold states. A 4×8 table of real numbers, for one, may be a
// matrix with its real and imaginary parts interleaved, or side by side.
#pragma once

#include <qroof/formats/array.hpp>
#include <string>
#include <vector>

#include "engine/io/files/formats.hpp"

namespace qroof::io {

struct Axis {
  Index extent;
  Index stride;
};

/// Several axes that act as one, the most significant first.
using Axes = std::vector<Axis>;

Index extent_of(const Axes& axes);

inline Index offset_along(const Axes& axes, Index n) {
  if (axes.size() == 1) return n * axes[0].stride;
  Index offset = 0;
  for (auto axis = axes.rbegin(); axis != axes.rend(); n /= (axis++)->extent) {
    offset += n % axis->extent * axis->stride;
  }
  return offset;
}

/// A band of rows at a time, so that a walk across the order of storage stays in the cache.
template <class Visit>
void for_each_entry(Index rows, Index columns, Visit visit) {
  constexpr Index band = 8;
  for (Index first = 0; first < rows; first += band) {
    for (Index j = 0; j < columns; ++j) {
      for (Index i = first; i < first + band && i < rows; ++i) visit(i, j);
    }
  }
}

/// `count` kets or matrices, found in an array by strides.
struct Layout {
  SharedArray array;
  Index offset = 0;
  Index imag_offset = 0;  ///< from a real part to its imaginary part; 0 if they are not apart
  Axes stack{};
  Axes rows{};     ///< one, or one for each subsystem
  Axes columns{};  ///< none for kets
  Index count = 1;
  Index dimension = 0;

  std::string arrangement{};  ///< in words; empty if the array is taken just as it stands
  bool needs_proof = false;   ///< so unusual that it counts only if it gives states
  bool needs_notice = false;  ///< rests on a convention that the numbers cannot confirm
  bool drops_times = false;

  [[nodiscard]] bool is_ket() const { return columns.empty(); }
  [[nodiscard]] Index width() const { return is_ket() ? 1 : dimension; }
  [[nodiscard]] Complex at(Index state, Index row, Index column) const {
    const Complex* entry = &array->values[offset + offset_along(stack, state) +
                                          offset_along(rows, row) + offset_along(columns, column)];
    return imag_offset == 0 ? *entry : Complex(entry->real(), entry[imag_offset].real());
  }
  /// "a 4×4 matrix (real and imaginary parts interleaved)"
  [[nodiscard]] std::string describe() const;
  /// The indices of a state in its stack: "1,2".
  [[nodiscard]] std::string label(Index state) const;
};

/// Every layout that the shape allows, the more usual first. `dimension` is 0 if unknown.
std::vector<Layout> possible_layouts(const SharedArray& array, Index dimension);

/// A row-major d × d or k × d × d array that was made from another, in the way described.
Layout derived_layout(Array array, std::string arrangement);

/// Hamiltonians and Kraus operators are no states, so their content cannot say how to read them.
/// This gives the square matrices just as they stand: a cube is a stack along its first axis from
/// NumPy, and along its last from MATLAB. Throws an InputError if there are none.
Layout operator_layout(const SharedArray& array);

}  // namespace qroof::io
