#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <qroof/formats/array.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/refusal.hpp>
#include <utility>

namespace qroof::formats {
namespace {

Shape indices_at(const Array& array, const Shape& strides, Index position) {
  Shape indices(strides.size());
  for (std::size_t axis = 0; axis < strides.size(); ++axis) {
    indices[axis] = position / strides[axis] % array.shape[axis];
  }
  return indices;
}

}  // namespace

Shape without_unit_axes(Shape shape) {
  std::erase(shape, 1);
  return shape;
}

Index checked_size(const Shape& shape) {
  // An empty axis does not excuse the others: their product is still taken for strides.
  Index size = 1;
  for (const Index extent : shape) {
    if (extent < 0 || extent > max_entries / size) {
      refuse(fmt::format("a {} array is too large: the limit is {} entries ({}×{})",
                         format_shape(shape), max_entries, max_matrix_dimension,
                         max_matrix_dimension));
    }
    size *= std::max<Index>(extent, 1);
  }
  return std::count(shape.begin(), shape.end(), 0) > 0 ? 0 : size;
}

Array zero_matrix(Index rows, Index columns) {
  const Index size = checked_size({rows, columns});
  if (rows != columns && (std::min(rows, columns) != 1 || size > max_ket_dimension)) {
    refuse(fmt::format(
        "a sparse {}×{} matrix is neither square nor a ket within the limit of {} entries", rows,
        columns, max_ket_dimension));
  }
  return {{rows, columns}, std::vector<Complex>(size)};
}

Shape strides_of(const Array& array) {
  const std::size_t rank = array.shape.size();
  Shape strides(rank);
  Index stride = 1;
  for (std::size_t step = 0; step < rank; ++step) {
    const std::size_t axis = array.column_major ? step : rank - 1 - step;
    strides[axis] = stride;
    stride *= array.shape[axis];
  }
  return strides;
}

std::vector<Complex> row_major_values(const Array& array) {
  if (!array.column_major) return array.values;
  const Shape from = strides_of(array);
  const Shape to = strides_of({array.shape, {}, false});
  std::vector<Complex> values(array.values.size());
  for (Index position = 0; position < std::ssize(values); ++position) {
    Index source = 0;
    for (std::size_t axis = 0; axis < to.size(); ++axis) {
      source += position / to[axis] % array.shape[axis] * from[axis];
    }
    values[position] = array.values[source];
  }
  return values;
}

bool is_real(const Array& array) {
  return std::all_of(array.values.begin(), array.values.end(),
                     [](Complex z) { return z.imag() == 0; });
}

bool is_finite(Complex z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }

bool is_index_sequence(const Complex* first, Index count, Index stride) {
  const auto follows = [&](auto label) {
    for (Index n = 0; n < count; ++n) {
      // If the two parts were saved apart, each brings its indices.
      const Complex z = first[n * stride];
      if (z.real() != label(n) || (z.imag() != 0 && z.imag() != z.real())) return false;
    }
    return true;
  };
  const auto in_base = [](Index base) {
    return [base](Index n) {
      double digits = 0;
      for (double place = 1; n > 0; n /= base, place *= 10) {
        digits += place * static_cast<double>(n % base);
      }
      return digits;
    };
  };
  return count > 1 && (follows([](Index n) { return static_cast<double>(n + 1); }) ||
                       follows(in_base(10)) || follows(in_base(2)) || follows(in_base(3)));
}

void check_nesting(std::size_t depth) {
  if (depth <= max_nesting) return;
  refuse(fmt::format("the nesting is too deep: the limit is {} levels", max_nesting));
}

void check_variable_count(std::size_t count) {
  if (count <= max_variables) return;
  refuse(fmt::format("there are too many variables: the limit is {}", max_variables));
}

void require_finite(const Array& array) {
  const auto bad = std::find_if_not(array.values.begin(), array.values.end(), is_finite);
  if (bad == array.values.end()) return;
  refuse(fmt::format(
      "entry [{}] (counted from 0) is not finite: it is NaN or infinite",
      fmt::join(indices_at(array, strides_of(array), bad - array.values.begin()), ", ")));
}

std::string format_shape(const Shape& shape) {
  if (shape.empty()) return "scalar";
  if (shape.size() == 1) return fmt::format("{}-entry", shape[0]);
  return fmt::format("{}", fmt::join(shape, "×"));
}

}  // namespace qroof::formats
