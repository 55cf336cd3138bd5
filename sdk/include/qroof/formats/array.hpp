// Arrays within the limits of limits.hpp.
#pragma once

#include <cstddef>
#include <qroof/file_content.hpp>
#include <string>
#include <vector>

namespace qroof::formats {

using Shape = sdk::Shape;
using Array = sdk::Array;
using Warnings = Words;

/// The product of the extents. Refuses a shape past the limit on entries.
Index checked_size(const Shape& shape);

/// A dense array of zeros, for a sparse matrix to be written into.
Array zero_matrix(Index rows, Index columns);

/// The distance in `values` between neighbours along each axis.
Shape strides_of(const Array& array);

/// The values with the last index running fastest.
std::vector<Complex> row_major_values(const Array& array);

Shape without_unit_axes(Shape shape);

bool is_real(const Array& array);
bool is_finite(Complex z);

/// Whether the numbers count from 0 or 1, or are the basis labels 00, 01, 10, ….
bool is_index_sequence(const Complex* first, Index count, Index stride);

void check_nesting(std::size_t depth);
void check_variable_count(std::size_t count);

/// Refuses an array with an entry that is NaN or infinite, and names the first.
void require_finite(const Array& array);

/// "4×4"
std::string format_shape(const Shape& shape);

}  // namespace qroof::formats
