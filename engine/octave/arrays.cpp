#include "engine/octave/arrays.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/core/base/errors.hpp"
#include "engine/octave/interpreter.hpp"

namespace qroof::octave {
namespace {

/// What rounding leaves in the imaginary part of a real quantity, such as a trace.
constexpr double imaginary_noise = 1e-12;
/// A double holds every integer up to here.
constexpr double largest_integer = 0x1p53;

bool holds_numbers(const mxArray* array) { return mxIsNumeric(array) || mxIsLogical(array); }

std::string describe(const Value& value) {
  const mxArray* array = value.array();
  if (mxIsChar(array) && value.rows() == 1) return "'" + value.text() + "'";
  if (mxIsDouble(array) && value.size() == 1 && !mxIsComplex(array) && !mxIsSparse(array)) {
    return fmt::format("{}", mxGetScalar(array));
  }
  std::string shape;
  for (mwSize axis = 0; axis < mxGetNumberOfDimensions(array); ++axis) {
    shape += (axis > 0 ? "x" : "") + std::to_string(mxGetDimensions(array)[axis]);
  }
  return fmt::format("a {} {}{}", shape, mxIsComplex(array) ? "complex " : "",
                     mxGetClassName(array));
}

void write_entries(const Matrix& matrix, mxArray* array, Index offset) {
  double* real = mxGetPr(array);
  double* imag = mxGetPi(array);
  for (Index i = 0; i < matrix.size(); ++i) {
    real[offset + i] = matrix(i).real();
    imag[offset + i] = matrix(i).imag();
  }
}

}  // namespace

Value::Value(const mxArray* array, std::string name) : array_(array), name_(std::move(name)) {
  // Octave 7 converts a complex array when its data are first asked for, and leaks the shape if
  // that was asked for before.
  if (mxIsComplex(array)) mxGetImagData(array);
}

void Value::refuse(const std::string& expected) const {
  throw InputError(fmt::format("{} must be {}, not {}", name_, expected, describe(*this)));
}

Matrix Value::numbers(const char* expected) const {
  if (!holds_numbers(array_) || mxGetNumberOfDimensions(array_) > 2) refuse(expected);
  Array converted;
  const mxArray* plain = array_;
  if (mxIsSparse(plain) || !mxIsDouble(plain)) {
    converted = call_one("double", {call_one("full", {plain}).get()});
    plain = converted.get();
  }

  Matrix result(rows(), cols());
  if (result.size() == 0) return result;
  const double* imag = mxIsComplex(plain) ? mxGetPi(plain) : nullptr;
  const double* real = mxGetPr(plain);
  for (Index i = 0; i < result.size(); ++i) {
    result(i) = {real[i], imag != nullptr ? imag[i] : 0};
    if (std::isfinite(result(i).real()) && std::isfinite(result(i).imag())) continue;
    if (result.size() == 1) throw InputError(name_ + " is NaN or infinite");
    throw InputError(fmt::format("{} is NaN or infinite in row {}, column {}", name_,
                                 i % rows() + 1, i / rows() + 1));
  }
  return result;
}

RealVector Value::real_numbers(const char* expected) const {
  if (rows() > 1 && cols() > 1) refuse(expected);
  const Matrix given = numbers(expected);
  RealVector result(given.size());
  for (Index i = 0; i < given.size(); ++i) {
    result(i) = given(i).real();
    if (std::abs(given(i).imag()) > imaginary_noise * std::max(1.0, std::abs(result(i)))) {
      refuse(expected);
    }
  }
  return result;
}

Matrix Value::matrix() const {
  if (empty()) refuse("a matrix of numbers");
  return numbers("a matrix of numbers");
}

Vector Value::vector() const {
  if (empty() || (rows() > 1 && cols() > 1)) refuse("a vector of numbers");
  const Matrix given = numbers("a vector of numbers");
  return Eigen::Map<const Vector>(given.data(), given.size());
}

Matrix Value::state() const {
  const char* expected = "a square matrix or a ket";
  if (empty() || (rows() != cols() && rows() > 1 && cols() > 1)) refuse(expected);
  Matrix given = numbers(expected);
  if (given.rows() == 1) given.resize(given.size(), 1);
  return given;
}

RealVector Value::reals() const {
  if (empty()) refuse("a vector of real numbers");
  return real_numbers("a vector of real numbers");
}

double Value::real() const {
  if (size() != 1) refuse("a real number");
  return real_numbers("a real number")(0);
}

Dims Value::integers(Index least) const {
  const std::string expected =
      fmt::format("{}, at least {}", size() == 1 ? "an integer" : "integers", least);
  Dims result;
  for (const double x : real_numbers(expected.c_str())) {
    if (x != std::floor(x) || x < static_cast<double>(least)) refuse(expected);
    if (x > largest_integer) refuse("at most 2^53");
    result.push_back(static_cast<Index>(x));
  }
  return result;
}

Index Value::integer(Index least) const {
  if (size() != 1) refuse(fmt::format("an integer, at least {}", least));
  return integers(least).front();
}

bool Value::boolean() const {
  const double x = size() == 1 ? real_numbers("true or false")(0) : -1;
  if (x != 0 && x != 1) refuse("true or false");
  return x == 1;
}

std::vector<Index> Value::subsystems(Index count) const {
  std::vector<Index> result;
  for (const Index s : integers(1)) {
    if (s > count || std::count(result.begin(), result.end(), s - 1) > 0) {
      throw InputError(fmt::format("{} must name different subsystems from 1 to {}", name_, count));
    }
    result.push_back(s - 1);
  }
  return result;
}

std::string Value::text() const {
  if (!mxIsChar(array_) || rows() > 1) refuse("a text");
  const std::unique_ptr<char, void (*)(void*)> letters(mxArrayToString(array_), mxFree);
  return letters ? letters.get() : "";
}

std::vector<std::string> Value::texts() const {
  if (mxIsChar(array_)) return {text()};
  if (!mxIsCell(array_)) refuse("a text, or a cell array of texts");
  std::vector<std::string> result;
  for (Index i = 0; i < size(); ++i) {
    const mxArray* item = mxGetCell(array_, i);
    if (item == nullptr) refuse("a cell array of texts");
    result.push_back(Value(item, "each of " + name_).text());
  }
  return result;
}

std::vector<std::pair<std::string, Value>> Value::fields() const {
  if (!mxIsStruct(array_) || size() != 1) refuse("a struct");
  std::vector<std::pair<std::string, Value>> result;
  for (int i = 0; i < mxGetNumberOfFields(array_); ++i) {
    const mxArray* field = mxGetFieldByNumber(array_, 0, i);
    const std::string key = mxGetFieldNameByNumber(array_, i);
    if (field != nullptr) result.emplace_back(key, Value(field, "'" + key + "'"));
  }
  return result;
}

Array to_array(double number) { return Array(mxCreateDoubleScalar(number)); }

Array to_array(const std::string& text) { return Array(mxCreateString(text.c_str())); }

Array to_array(const Matrix& matrix) {
  Array array(mxCreateDoubleMatrix(matrix.rows(), matrix.cols(), mxCOMPLEX));
  write_entries(matrix, array.get(), 0);
  return array;
}

Array logical(bool truth) { return Array(mxCreateLogicalScalar(truth)); }

Array real_array(const double* numbers, Index rows, Index cols) {
  Array array(mxCreateDoubleMatrix(rows, cols, mxREAL));
  if (numbers != nullptr) std::copy_n(numbers, rows * cols, mxGetPr(array.get()));
  return array;
}

Array stacked(const std::vector<Matrix>& pages) {
  const std::array<mwSize, 3> shape{static_cast<mwSize>(pages.at(0).rows()),
                                    static_cast<mwSize>(pages.at(0).cols()),
                                    static_cast<mwSize>(pages.size())};
  Array array(mxCreateNumericArray(3, shape.data(), mxDOUBLE_CLASS, mxCOMPLEX));
  for (Index i = 0; i < std::ssize(pages); ++i) {
    write_entries(pages[i], array.get(), i * pages[i].size());
  }
  return array;
}

Array cell_row(std::vector<Array> items) {
  Array cell(mxCreateCellMatrix(1, std::ssize(items)));
  for (Index i = 0; i < std::ssize(items); ++i) mxSetCell(cell.get(), i, items[i].release());
  return cell;
}

Struct& Struct::add(const std::string& key, Array value) {
  mxSetFieldByNumber(array_.get(), 0, mxAddField(array_.get(), key.c_str()), value.release());
  return *this;
}

}  // namespace qroof::octave
