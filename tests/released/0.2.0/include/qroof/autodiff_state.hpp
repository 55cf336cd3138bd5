// The state that a ValueMeasure is given, and what physicists compute from one:
//
//   const qroof::ad::Matrix rho = reduced_density_matrix(psi, {0, 2});
//   const qroof::ad::Real purity = real(trace(rho * rho));
//   const qroof::ad::Real largest = schmidt_weights(psi, {0})[0];
//   const qroof::ad::Real spin = expectation(psi, sigma_z, {1});
//
// Subsystems count from 0.
#pragma once

#include <algorithm>
#include <qroof/autodiff.hpp>
#include <qroof/schmidt.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace qroof::inline sdk::ad {

/// A normalised pure state.
class State {
 public:
  State(detail::Tape& tape, const Dims& dims) : tape_(&tape), dims_(&dims) {}

  [[nodiscard]] const Dims& dims() const { return *dims_; }
  [[nodiscard]] Index size() const { return total_dimension(*dims_); }

  Complex operator[](Index i) const {
    if (i < 0 || i >= size()) {
      throw std::out_of_range("it reads amplitude " + std::to_string(i) + " of a state that has " +
                              std::to_string(size()));
    }
    return Complex(detail::Term{tape_, i});
  }

  friend std::vector<Real> schmidt_weights(const State& psi, const std::vector<Index>& side_a);

 private:
  detail::Tape* tape_;
  const Dims* dims_;
};

/// A square matrix, zero at first.
class Matrix {
 public:
  explicit Matrix(Index size) : size_(size), entries_(size * size) {}

  [[nodiscard]] Index size() const { return size_; }
  Complex& operator()(Index row, Index col) { return entries_[place(row, col)]; }
  const Complex& operator()(Index row, Index col) const { return entries_[place(row, col)]; }

 private:
  [[nodiscard]] Index place(Index row, Index col) const {
    if (std::min(row, col) < 0 || std::max(row, col) >= size_) {
      throw std::out_of_range("it reads past a matrix of size " + std::to_string(size_));
    }
    return row * size_ + col;
  }

  Index size_;
  std::vector<Complex> entries_;
};

inline Matrix operator*(const Matrix& a, const Matrix& b) {
  if (a.size() != b.size()) throw std::invalid_argument("it multiplies matrices of two sizes");
  Matrix product(a.size());
  for (Index i = 0; i < a.size(); ++i) {
    for (Index j = 0; j < a.size(); ++j) {
      for (Index k = 0; k < a.size(); ++k) product(i, j) += a(i, k) * b(k, j);
    }
  }
  return product;
}

inline Complex trace(const Matrix& a) {
  Complex total;
  for (Index i = 0; i < a.size(); ++i) total += a(i, i);
  return total;
}

/// As many weights as the smaller side has levels, in decreasing order. Weights may coincide.
inline std::vector<Real> schmidt_weights(const State& psi, const std::vector<Index>& side_a) {
  const Cut cut = Cut(psi.dims(), side_a).smaller_side_first();
  std::vector<Real> weights(cut.rows());
  Index node = psi.tape_->push_weights(cut);
  for (Real& weight : weights) weight = Real(detail::Term{psi.tape_, node++});
  return weights;
}

/// The state of `subsystems`, which must be listed in ascending order.
inline Matrix reduced_density_matrix(const State& psi, const std::vector<Index>& subsystems) {
  if (!std::is_sorted(subsystems.begin(), subsystems.end()) ||
      (!subsystems.empty() && subsystems.back() >= std::ssize(psi.dims()))) {
    throw std::invalid_argument("the subsystems must ascend, and stay below " +
                                std::to_string(psi.dims().size()));
  }
  // A last subsystem of one level leaves something to trace out when all are kept.
  Dims padded = psi.dims();
  padded.push_back(1);
  const Cut cut(padded, subsystems);
  Matrix rho(cut.rows());
  for (Index j = 0; j < cut.rows(); ++j) {
    for (Index k = 0; k < cut.cols(); ++k) {
      const Complex bra = conj(psi[cut(j, k)]);
      for (Index i = j; i < cut.rows(); ++i) rho(i, j) += psi[cut(i, k)] * bra;
    }
    for (Index i = j + 1; i < cut.rows(); ++i) rho(j, i) = conj(rho(i, j));
  }
  return rho;
}

}  // namespace qroof::inline sdk::ad

namespace qroof::inline sdk::detail {

/// tr(observable ρ), from the non-zero entries of one triangle.
template <class Entry>
ad::Real hermitian_trace(const Matrix& observable, Index size, Entry rho) {
  if (observable.rows() != size || observable.cols() != size) {
    throw std::invalid_argument("the observable must have size " + std::to_string(size));
  }
  ad::Complex total;
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i <= j; ++i) {
      const Complex entry = observable(i, j);
      if (std::abs(entry - std::conj(observable(j, i))) > 1e-10 * (1 + std::abs(entry))) {
        throw std::invalid_argument("the observable must be Hermitian");
      }
      if (entry != 0.0) total += (i == j ? entry : 2.0 * entry) * rho(j, i);
    }
  }
  return real(total);
}

}  // namespace qroof::inline sdk::detail

namespace qroof::inline sdk::ad {

/// ⟨ψ|observable|ψ⟩ for a Hermitian matrix.
inline Real expectation(const State& psi, const qroof::Matrix& observable) {
  return detail::hermitian_trace(observable, psi.size(),
                                 [&](Index i, Index j) { return psi[i] * conj(psi[j]); });
}

/// The same for a matrix that acts on `subsystems` alone, listed in ascending order.
inline Real expectation(const State& psi, const qroof::Matrix& observable,
                        const std::vector<Index>& subsystems) {
  const Matrix rho = reduced_density_matrix(psi, subsystems);
  return detail::hermitian_trace(observable, rho.size(),
                                 [&](Index i, Index j) { return rho(i, j); });
}

}  // namespace qroof::inline sdk::ad
