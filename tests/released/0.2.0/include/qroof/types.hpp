#pragma once

#include <Eigen/Core>
#include <complex>
#include <vector>

// The SDK has a namespace of its own so that the engine can keep its copy of it out of reach of
// plugins built with other flags.
namespace qroof::inline sdk {

using Index = Eigen::Index;
using Complex = std::complex<double>;
using Matrix = Eigen::MatrixXcd;
using Vector = Eigen::VectorXcd;
using RealMatrix = Eigen::MatrixXd;
using RealVector = Eigen::VectorXd;

/// The dimension of each subsystem. The first is the most significant digit of an index.
using Dims = std::vector<Index>;

// Views of memory that the other side of the boundary owns. They assume no alignment.
using MatrixView = Eigen::Map<Matrix>;
using ConstMatrixView = Eigen::Map<const Matrix>;
using RealVectorView = Eigen::Map<RealVector>;
using ConstRealVectorView = Eigen::Map<const RealVector>;

inline MatrixView view(Matrix& m) { return {m.data(), m.rows(), m.cols()}; }
inline RealVectorView view(RealVector& v) { return {v.data(), v.size()}; }
inline ConstMatrixView const_view(const Matrix& m) { return {m.data(), m.rows(), m.cols()}; }

// The standard lays a complex number out as two doubles.
inline double* as_doubles(Complex* z) { return reinterpret_cast<double*>(z); }
inline const double* as_doubles(const Complex* z) { return reinterpret_cast<const double*>(z); }
inline Complex* as_complex(double* x) { return reinterpret_cast<Complex*>(x); }
inline const Complex* as_complex(const double* x) { return reinterpret_cast<const Complex*>(x); }

inline Index total_dimension(const Dims& dims) {
  Index total = 1;
  for (const Index d : dims) total *= d;
  return total;
}

}  // namespace qroof::inline sdk
