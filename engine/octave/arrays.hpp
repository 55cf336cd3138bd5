// Octave's arrays to and from the engine's types, through the C MEX interface that MATLAB shares.
#pragma once

#include <mex.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof::octave {

struct DestroyArray {
  void operator()(mxArray* array) const { mxDestroyArray(array); }
};

/// Octave frees an array only when the MEX call ends, which is too late inside a descent.
using Array = std::unique_ptr<mxArray, DestroyArray>;

/// A view of an array from the user. A conversion that does not fit throws an InputError that
/// gives its name.
class Value {
 public:
  Value(const mxArray* array, std::string name);

  [[nodiscard]] const mxArray* array() const { return array_; }
  [[nodiscard]] bool empty() const { return mxIsEmpty(array_); }
  [[nodiscard]] Index rows() const { return static_cast<Index>(mxGetM(array_)); }
  [[nodiscard]] Index cols() const { return static_cast<Index>(mxGetN(array_)); }
  [[nodiscard]] Index size() const { return static_cast<Index>(mxGetNumberOfElements(array_)); }

  // These take any numeric class, full or sparse, and refuse NaN and infinity.
  [[nodiscard]] Matrix matrix() const;
  [[nodiscard]] Vector vector() const;
  /// A square matrix, or a ket as a column.
  [[nodiscard]] Matrix state() const;
  /// Imaginary parts that are only rounding are dropped.
  [[nodiscard]] RealVector reals() const;
  [[nodiscard]] double real() const;
  [[nodiscard]] Dims integers(Index least) const;
  [[nodiscard]] Index integer(Index least) const;
  [[nodiscard]] bool boolean() const;
  /// From 1 to `count` here, and from 0 in the result.
  [[nodiscard]] std::vector<Index> subsystems(Index count) const;

  [[nodiscard]] std::string text() const;
  /// One text, or a cell array of them.
  [[nodiscard]] std::vector<std::string> texts() const;
  /// The fields of one struct, each under its name.
  [[nodiscard]] std::vector<std::pair<std::string, Value>> fields() const;

  /// Throws "NAME must be `expected`, not WHAT IT IS".
  [[noreturn]] void refuse(const std::string& expected) const;

 private:
  [[nodiscard]] Matrix numbers(const char* expected) const;
  [[nodiscard]] RealVector real_numbers(const char* expected) const;

  const mxArray* array_;
  std::string name_;
};

Array to_array(double number);
Array to_array(const std::string& text);
Array to_array(const Matrix& matrix);
Array logical(bool truth);
Array real_array(const double* numbers, Index rows, Index cols);
/// Matrices of one size, along a third axis.
Array stacked(const std::vector<Matrix>& pages);
Array cell_row(std::vector<Array> items);

template <class Numbers>
Array real_row(const Numbers& numbers) {
  const std::vector<double> row(numbers.begin(), numbers.end());
  return real_array(row.data(), 1, std::ssize(row));
}

class Struct {
 public:
  Struct& add(const std::string& key, Array value);
  Array take() { return std::move(array_); }

 private:
  Array array_{mxCreateStructMatrix(1, 1, 0, nullptr)};
};

}  // namespace qroof::octave
