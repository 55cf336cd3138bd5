#include "engine/analysis/partial/operators.hpp"

#include <bit>
#include <cmath>
#include <qroof/host.hpp>
#include <qroof/rounding.hpp>

#include "engine/analysis/counts/design.hpp"

namespace qroof::partial {
namespace {

/// The phase of the string on |b⟩ is this sign, times i if the number of Y is odd.
double sign_on(const PauliMasks& string, Index b) {
  const int halves = std::popcount(string.flips & string.signs) / 2 +
                     std::popcount(string.signs & static_cast<std::uint64_t>(b));
  return halves % 2 == 0 ? 1 : -1;
}

bool is_imaginary(const PauliMasks& string) {
  return std::popcount(string.flips & string.signs) % 2 == 1;
}

}  // namespace

Matrix Operators::sum(const RealVector& weights) const {
  return rounding::hermitian_part(
      apply(weights, Matrix::Identity(dimension(), dimension())).transpose());
}

Ranges ranges_of(const Expectations& data) {
  Ranges ranges{RealVector(data.size()), RealVector(data.size())};
  for (Index j = 0; j < data.size(); ++j) {
    const double mean = data.means[j];
    const double error = data.errors[j];
    ranges.low(j) = error > 0 ? std::nextafter(mean - error, -HUGE_VAL) : mean;
    ranges.high(j) = error > 0 ? std::nextafter(mean + error, HUGE_VAL) : mean;
  }
  return ranges;
}

double SpanWitness::least_mean(const Ranges& ranges) const {
  double total = offset;
  double size = std::abs(offset);
  for (Index j = 0; j < weights.size(); ++j) {
    const double term = weights(j) * (weights(j) > 0 ? ranges.low(j) : ranges.high(j));
    total += term;
    size += std::abs(term);
  }
  return size > 0 ? total - rounding::sum_error(weights.size(), size) : 0;
}

PauliMasks::PauliMasks(const std::string& letters) {
  for (const char letter : letters) {
    flips = 2 * flips + (letter == 'X' || letter == 'Y' ? 1 : 0);
    signs = 2 * signs + (letter == 'Z' || letter == 'Y' ? 1 : 0);
  }
}

void PauliMasks::add_image(double factor, const Matrix& rows, Matrix& images) const {
  const Index length = 2 * rows.rows();
  const bool imaginary = is_imaginary(*this);
  for (Index b = 0; b < rows.cols(); ++b) {
    const double scale = factor * sign_on(*this, b);
    const double* from = as_doubles(rows.col(b).data());
    double* to = as_doubles(images.col(b ^ static_cast<Index>(flips)).data());
    for (Index i = 0; i < length; i += 2) {
      to[i] += scale * (imaginary ? -from[i + 1] : from[i]);
      to[i + 1] += scale * (imaginary ? from[i] : from[i + 1]);
    }
  }
}

double PauliMasks::mean(const Matrix& rows) const {
  const Index length = 2 * rows.rows();
  const bool imaginary = is_imaginary(*this);
  double total = 0;
  for (Index b = 0; b < rows.cols(); ++b) {
    const double* from = as_doubles(rows.col(b).data());
    const double* to = as_doubles(rows.col(b ^ static_cast<Index>(flips)).data());
    double part = 0;
    for (Index i = 0; i < length; i += 2) {
      part += imaginary ? to[i + 1] * from[i] - to[i] * from[i + 1]
                        : to[i] * from[i] + to[i + 1] * from[i + 1];
    }
    total += sign_on(*this, b) * part;
  }
  return total;
}

MeasuredOperators::MeasuredOperators(const Expectations& data)
    : data_(data), bras_(data.dimension, std::ssize(data.kets)) {
  for (const std::string& letters : data.strings) strings_.emplace_back(letters);
  for (Index t = 0; t < bras_.cols(); ++t) bras_.col(t) = data.kets[t].conjugate();
}

RealVector MeasuredOperators::scales() const {
  RealVector squares = RealVector::Zero(data_.size());
  for (std::size_t t = 0; t < strings_.size(); ++t) {
    if ((strings_[t].flips | strings_[t].signs) == 0) continue;
    squares(data_.string_owners[t]) += std::pow(data_.string_coefficients[t], 2);
  }
  for (const Index owner : data_.ket_owners) squares(owner) += 0.25;
  // The largest norm of a column lies within √d of the operator's norm.
  for (std::size_t t = 0; t < data_.matrices.size(); ++t) {
    Matrix traceless = data_.matrices[t];
    traceless.diagonal().array() -= traceless.trace() / static_cast<double>(dimension());
    const double square = traceless.colwise().squaredNorm().maxCoeff();
    if (square > 1e-24 * data_.matrices[t].squaredNorm()) squares(data_.matrix_owners[t]) += square;
  }
  for (Index j = 0; j < squares.size(); ++j) {
    squares(j) = squares(j) > 1e-250 ? std::sqrt(squares(j)) : 1 + std::abs(data_.means[j]);
  }
  return squares;
}

RealVector MeasuredOperators::means(const Matrix& rows) const {
  RealVector found = RealVector::Zero(data_.size());
  for (std::size_t t = 0; t < strings_.size(); ++t) {
    found(data_.string_owners[t]) += data_.string_coefficients[t] * strings_[t].mean(rows);
  }
  Matrix product;
  if (bras_.cols() > 0) multiply(rows, bras_, product);
  for (Index t = 0; t < bras_.cols(); ++t)
    found(data_.ket_owners[t]) += product.col(t).squaredNorm();
  if (data_.matrices.empty()) return found;
  multiply(rows, rows, product, Product::adjoint_a);
  const Matrix rho = product.conjugate();
  for (std::size_t t = 0; t < data_.matrices.size(); ++t) {
    found(data_.matrix_owners[t]) += counts::overlap(data_.matrices[t], rho);
  }
  return found;
}

Matrix MeasuredOperators::apply(const RealVector& weights, const Matrix& rows) const {
  Matrix images = Matrix::Zero(rows.rows(), rows.cols());
  for (std::size_t t = 0; t < strings_.size(); ++t) {
    const double factor = weights(data_.string_owners[t]) * data_.string_coefficients[t];
    if (factor != 0) strings_[t].add_image(factor, rows, images);
  }
  if (bras_.cols() > 0) {
    Matrix amplitudes;
    multiply(rows, bras_, amplitudes);
    for (Index t = 0; t < bras_.cols(); ++t) amplitudes.col(t) *= weights(data_.ket_owners[t]);
    multiply(amplitudes, bras_, images, Product::adjoint_b | Product::add);
  }
  if (data_.matrices.empty()) return images;
  Matrix total = Matrix::Zero(dimension(), dimension());
  RealVectorView entries(as_doubles(total.data()), 2 * total.size());
  for (std::size_t t = 0; t < data_.matrices.size(); ++t) {
    entries += weights(data_.matrix_owners[t]) *
               ConstRealVectorView(as_doubles(data_.matrices[t].data()), entries.size());
  }
  multiply(rows, Matrix(total.transpose()), images, Product::add);
  return images;
}

// Each entry is a sum with one term for each part, and the products with 0 and 1 are exact.
double MeasuredOperators::error_of_sum(const RealVector& weights) const {
  const double norm_of_string = std::sqrt(static_cast<double>(dimension()));
  double size = 0;
  for (std::size_t t = 0; t < strings_.size(); ++t) {
    size +=
        std::abs(weights(data_.string_owners[t]) * data_.string_coefficients[t]) * norm_of_string;
  }
  for (const Index owner : data_.ket_owners) size += std::abs(weights(owner));
  for (std::size_t t = 0; t < data_.matrices.size(); ++t) {
    size += std::abs(weights(data_.matrix_owners[t])) * data_.matrices[t].norm();
  }
  return rounding::sum_error(std::ssize(strings_) + bras_.cols() + std::ssize(data_.matrices) + 2,
                             size);
}

}  // namespace qroof::partial
