#include "engine/analysis/threshold/free_kets.hpp"

#include <numeric>
#include <qroof/host.hpp>
#include <qroof/rounding.hpp>

namespace qroof::threshold {
namespace {

/// The eigenvectors by falling eigenvalue, and the largest eigenvalue.
double falling_eigenvectors(const Matrix& a, Matrix& vectors) {
  const double largest = hermitian_eigenvalues(a, &vectors)(a.rows() - 1);
  for (Index j = 0; 2 * j + 1 < a.rows(); ++j) vectors.col(j).swap(vectors.col(a.rows() - 1 - j));
  return largest;
}

/// Stays finite for a ket of a lower Schmidt rank, where the manifold bends without limit.
Matrix damped_inverse(const Matrix& c) {
  constexpr double damping = 1e-8;
  Matrix root;
  multiply(c, c, root, Product::adjoint_a);
  const double added = damping * c.squaredNorm() + rounding::underflow;
  for (Index j = 0; j < c.cols(); ++j) root(j, j) += added;
  host().inverse_cholesky(root.rows(), as_doubles(root.data()));
  Matrix half;
  Matrix inverse;
  multiply(c, root, half);
  multiply(root, half, inverse, Product::adjoint_b);
  return inverse;
}

}  // namespace

FreeKets::FreeKets(const FreeStates& free)
    : dimension_(total_dimension(free.dims)), rank_(free.rank), all_(dimension_) {
  std::iota(all_.begin(), all_.end(), 0);
  for (const Partition& blocks : free.partitions) shapes_.push_back(shape_of(free.dims, blocks));
}

FreeKets::Shape FreeKets::shape_of(const Dims& dims, const Partition& blocks) const {
  Shape shape;
  for (const Block& block : blocks) {
    Block rest;
    for (Index party = 0; party < std::ssize(dims); ++party) {
      if (std::count(block.begin(), block.end(), party) == 0) rest.push_back(party);
    }
    const std::vector<Index>& offsets = shape.offsets.emplace_back(block_offsets(dims, block));
    std::vector<Index>& digits = shape.digits.emplace_back(dimension_);
    for (const Index start : block_offsets(dims, rest)) {
      for (Index i = 0; i < std::ssize(offsets); ++i) digits[start + offsets[i]] = i;
    }
  }
  shape.varying.resize(blocks.size());
  std::vector<std::pair<Index, std::size_t>> leaving;  // a direction, and the block that it leaves
  for (const Index name : all_) {
    std::vector<std::size_t> outside;
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      if (shape.digits[b][name] >= rank_) outside.push_back(b);
    }
    if (outside.size() > 1) continue;
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      if (outside.empty() || outside[0] == b) shape.varying[b].push_back(name);
    }
    if (outside.empty()) shape.spanning.push_back(name);
    if (!outside.empty()) leaving.emplace_back(std::ssize(shape.tangent), outside[0]);
    shape.tangent.push_back(name);
  }
  // A matrix [[C, B], [A, D]] has the rank of C if D = A C⁻¹ B.
  for (const auto& [first, b] : leaving) {
    for (const auto& [second, c] : leaving) {
      if (b >= c) continue;
      const Index x = shape.tangent[first];
      const Index y = shape.tangent[second];
      shape.bends.push_back(
          {first, second,
           shape.offsets[b][shape.digits[b][x]] + shape.offsets[c][shape.digits[c][y]],
           shape.digits[c][x] + rank_ * shape.digits[b][y]});
    }
  }
  return shape;
}

Matrix FreeKets::products(const FreeKet& x, const std::vector<Index>& names) const {
  const Shape& shape = shapes_[x.partition];
  Matrix columns(dimension_, std::ssize(names));
  for (Index j = 0; j < columns.cols(); ++j) {
    Complex* column = &columns(0, j);
    for (std::size_t b = 0; b < x.bases.size(); ++b) {
      const Index* digits = shape.digits[b].data();
      const Complex* factor = &x.bases[b](0, digits[names[j]]);
      for (Index i = 0; i < dimension_; ++i)
        column[i] = b == 0 ? factor[digits[i]] : column[i] * factor[digits[i]];
    }
  }
  return columns;
}

Matrix FreeKets::basis_of(const Vector& ket, const Shape& shape, std::size_t block) const {
  const std::vector<Index>& offsets = shape.offsets[block];
  const Index n = std::ssize(offsets);
  const double scale = 1 / (ket.squaredNorm() + rounding::underflow);
  Matrix reduced = Matrix::Zero(n, n);
  for (const Index x : all_) {
    const Index j = shape.digits[block][x];
    const Complex entry = scale * std::conj(ket(x));
    for (Index i = 0; i < n; ++i) reduced(i, j) += ket(x - offsets[j] + offsets[i]) * entry;
  }
  Matrix basis;
  falling_eigenvectors(reduced, basis);
  return basis;
}

FreeKet FreeKets::nearest(const Vector& ket, Index partition) const {
  const Shape& shape = shapes_[partition];
  FreeKet x{partition};
  for (std::size_t b = 0; b < shape.offsets.size(); ++b) x.bases.push_back(basis_of(ket, shape, b));
  const Matrix spanning = products(x, shape.spanning);
  Vector coefficients;
  multiply(spanning, ket, coefficients, Product::adjoint_a);
  multiply(spanning, coefficients, x.ket);
  return x;
}

// Each amplitude is a sum of rank² products of a number for each block and a coefficient. The
// moduli of the coefficients add up to at most the rank times the norm; 2 covers the bases' norms.
double FreeKets::rounding() const {
  std::size_t blocks = 0;
  for (const Shape& shape : shapes_) blocks = std::max(blocks, shape.offsets.size());
  return rounding::sum_error(rank_ * rank_ + 2 * static_cast<Index>(blocks),
                             2 * static_cast<double>(rank_));
}

FreeKet FreeKets::random(Index partition, Random& random) const {
  FreeKet x = nearest(random.gaussian(dimension_, 1), partition);
  x.ket *= 1 / x.ket.norm();
  return x;
}

FreeKets::Expansion FreeKets::expand(const FreeKet& x, const Matrix& w) const {
  const Shape& shape = shapes_[x.partition];
  const Matrix frame = products(x, all_);
  const Index t = std::ssize(shape.tangent);
  Vector image;
  Vector pull;
  multiply(w, x.ket, image);
  multiply(frame, image, pull, Product::adjoint_a);
  Expansion e{Matrix(dimension_, t), Vector(t), {}, Matrix::Zero(t, t)};
  for (Index j = 0; j < t; ++j) {
    e.directions.col(j) = frame.col(shape.tangent[j]);
    e.slope(j) = pull(shape.tangent[j]);
  }
  Matrix half;
  multiply(w, e.directions, half);
  multiply(e.directions, half, e.hermitian, Product::adjoint_a);
  Matrix coefficients = Matrix::Zero(rank_, rank_);
  for (const Index name : shape.spanning) {
    coefficients(shape.digits.front()[name], shape.digits.back()[name]) =
        frame.col(name).dot(x.ket);
  }
  const Matrix inverse = damped_inverse(coefficients);
  for (const Bend& bend : shape.bends) {
    e.symmetric(bend.first, bend.second) = e.symmetric(bend.second, bend.first) =
        std::conj(pull(bend.product)) * inverse(bend.entry);
  }
  return e;
}

double FreeKets::raise(FreeKet& x, const Matrix& y) const {
  const Shape& shape = shapes_[x.partition];
  double height = 0;
  Matrix half;
  Matrix form;
  Matrix vectors;
  for (std::size_t b = 0; b < x.bases.size(); ++b) {
    const Matrix space = products(x, shape.varying[b]);
    multiply(y, space, half);
    multiply(space, half, form, Product::adjoint_a);
    height = falling_eigenvectors(form, vectors);
    multiply(space, vectors.col(0), x.ket);
    if (rank_ == 1) {
      multiply(x.bases[b], vectors, half);
      x.bases[b] = half;
    } else {
      x.bases[b] = basis_of(x.ket, shape, b);
    }
  }
  return height;
}

}  // namespace qroof::threshold
