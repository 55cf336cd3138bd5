#include "engine/states/subsystems.hpp"

#include <fmt/format.h>

#include <numeric>
#include <qroof/free_states.hpp>
#include <qroof/host.hpp>

#include "engine/core/base/errors.hpp"

namespace qroof {
namespace {

/// Which subsystems `chosen` names.
std::vector<bool> subsystem_mask(const Matrix& state, const Dims& dims,
                                 const std::vector<Index>& chosen) {
  if (state.cols() != 1 && state.cols() != state.rows()) {
    throw InputError(fmt::format("the matrix is {} × {}, not square", state.rows(), state.cols()));
  }
  check_dims(dims, state.rows());
  check_subsystems(dims, chosen);
  std::vector<bool> mask(dims.size());
  for (const Index s : chosen) mask[s] = true;
  return mask;
}

}  // namespace

void check_subsystems(const Dims& dims, const std::vector<Index>& subsystems) {
  std::vector<bool> seen(dims.size());
  for (const Index s : subsystems) {
    if (s < 0 || s >= static_cast<Index>(dims.size()) || seen[s]) {
      throw InputError(fmt::format("[{}] must name different subsystems from 0 to {}",
                                   fmt::join(subsystems, ", "), dims.size() - 1));
    }
    seen[s] = true;
  }
}

std::vector<Index> basis_offsets(const Dims& dims, const std::vector<Index>& listed) {
  return block_offsets(dims, listed);
}

Matrix as_density_matrix(const Matrix& state) {
  if (state.cols() != 1 || state.rows() == 1) return state;
  Matrix rho;
  multiply(state, state, rho, Product::adjoint_b);
  return rho;
}

Matrix partial_trace(const Matrix& state, const Dims& dims, const std::vector<Index>& traced_out) {
  const std::vector<bool> traced = subsystem_mask(state, dims, traced_out);
  std::vector<Index> kept;
  for (std::size_t s = 0; s < dims.size(); ++s) {
    if (!traced[s]) kept.push_back(static_cast<Index>(s));
  }
  const std::vector<Index> at = basis_offsets(dims, kept);
  const auto size = static_cast<Index>(at.size());
  const bool ket = state.cols() < state.rows();
  Matrix reduced = Matrix::Zero(size, size);
  for (const Index t : basis_offsets(dims, traced_out)) {
    for (Index j = 0; j < size; ++j) {
      for (Index i = 0; i < size; ++i) {
        reduced(i, j) +=
            ket ? state(at[i] + t) * std::conj(state(at[j] + t)) : state(at[i] + t, at[j] + t);
      }
    }
  }
  return reduced;
}

Matrix permute_subsystems(const Matrix& state, const Dims& dims, const std::vector<Index>& order) {
  subsystem_mask(state, dims, order);
  if (order.size() != dims.size()) {
    throw InputError(fmt::format("the order [{}] must name all {} subsystems",
                                 fmt::join(order, ", "), dims.size()));
  }
  const std::vector<Index> from = basis_offsets(dims, order);
  Matrix permuted(state.rows(), state.cols());
  for (Index j = 0; j < state.cols(); ++j) {
    for (Index i = 0; i < state.rows(); ++i) permuted(i, j) = state(from[i], from[j]);
  }
  return permuted;
}

Matrix reverse_subsystems(const Matrix& state, const Dims& dims) {
  std::vector<Index> order(dims.size());
  std::iota(order.rbegin(), order.rend(), 0);
  return permute_subsystems(state, dims, order);
}

}  // namespace qroof
