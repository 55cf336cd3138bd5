#include "engine/states/steps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>

#include "engine/core/base/errors.hpp"
#include "engine/states/ensemble.hpp"
#include "engine/states/families.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof {
namespace {

/// Applies a linear map to the listed subsystems: `channel` changes in place each block of ρ in
/// which the other subsystems have fixed row and column indices.
template <class Channel>
void map_blocks(Matrix& rho, const Dims& dims, const std::vector<Index>& listed, Channel channel) {
  const std::vector<Index> inner = basis_offsets(dims, listed);
  const std::vector<Index> outer = basis_offsets(dims, states::other_subsystems(dims, listed));
  const auto size = static_cast<Index>(inner.size());
  Matrix block(size, size);
  for (const Index col : outer) {
    for (const Index row : outer) {
      for (Index j = 0; j < size; ++j) {
        for (Index i = 0; i < size; ++i) block(i, j) = rho(row + inner[i], col + inner[j]);
      }
      channel(block);
      for (Index j = 0; j < size; ++j) {
        for (Index i = 0; i < size; ++i) rho(row + inner[i], col + inner[j]) = block(i, j);
      }
    }
  }
}

Matrix square_state(const Matrix& state) {
  if (state.cols() != 1 && state.cols() != state.rows()) {
    throw InputError(fmt::format("the matrix is {} × {}, not square", state.rows(), state.cols()));
  }
  return as_density_matrix(state);
}

template <class Channel>
Matrix on_each_subsystem(const Matrix& state, const Dims& dims, double p,
                         const std::vector<Index>& subsystems, Channel channel) {
  require_within("p", p, 0, 1);
  check_dims(dims, state.rows());
  check_subsystems(dims, subsystems);
  Matrix rho = square_state(state);
  for (const Index s : subsystems) map_blocks(rho, dims, {s}, [&](Matrix& b) { channel(b, p); });
  return rho;
}

void depolarize_block(Matrix& block, double p) {
  const Complex level = block.trace() * (p / static_cast<double>(block.rows()));
  block *= 1 - p;
  for (Index i = 0; i < block.rows(); ++i) block(i, i) += level;
}

void dephase_block(Matrix& block, double p) {
  for (Index j = 0; j < block.cols(); ++j) {
    for (Index i = 0; i < block.rows(); ++i) block(i, j) *= i == j ? 1 : 1 - p;
  }
}

/// Entry (n, k) is the amplitude that k of n excitations are lost.
RealMatrix loss_amplitudes(Index levels, double p) {
  RealMatrix chance = RealMatrix::Zero(levels, levels);
  chance(0, 0) = 1;
  for (Index n = 1; n < levels; ++n) {
    for (Index k = 0; k <= n; ++k) {
      chance(n, k) = (1 - p) * chance(n - 1, k) + (k > 0 ? p * chance(n - 1, k - 1) : 0);
    }
  }
  return chance.cwiseSqrt();
}

}  // namespace

void check_kraus(const std::vector<Matrix>& operators) {
  if (operators.empty() || operators[0].size() == 0) throw InputError("there is no Kraus operator");
  const Index size = operators[0].rows();
  Matrix defect = Matrix::Identity(size, size);
  Matrix term;
  for (const Matrix& k : operators) {
    if (k.rows() != size || k.cols() != size) {
      throw InputError(
          fmt::format("the Kraus operators must all be {0} × {0}, but one is {1} × {2}", size,
                      k.rows(), k.cols()));
    }
    multiply(k, k, term, Product::adjoint_a);
    defect -= term;
  }
  if (!(defect.norm() <= 1e-6)) {
    throw InputError(fmt::format(
        "the Kraus operators do not keep the trace: Σ K†K is {:.3g} away from the identity",
        defect.norm()));
  }
}

Matrix add_white_noise(const Matrix& state, double p) {
  require_within("p", p, 0, 1);
  Matrix rho = square_state(state);
  depolarize_block(rho, p);
  return rho;
}

Matrix depolarize(const Matrix& state, const Dims& dims, double p,
                  const std::vector<Index>& subsystems) {
  return on_each_subsystem(state, dims, p, subsystems, depolarize_block);
}

Matrix dephase(const Matrix& state, const Dims& dims, double p,
               const std::vector<Index>& subsystems) {
  return on_each_subsystem(state, dims, p, subsystems, dephase_block);
}

Matrix amplitude_damp(const Matrix& state, const Dims& dims, double p,
                      const std::vector<Index>& subsystems) {
  RealMatrix loss;
  return on_each_subsystem(state, dims, p, subsystems, [&](Matrix& block, double chance) {
    const Index levels = block.rows();
    if (loss.rows() != levels) loss = loss_amplitudes(levels, chance);
    // An entry is fed only by those further down its diagonal, which are still unchanged.
    for (Index j = 0; j < levels; ++j) {
      for (Index i = 0; i < levels; ++i) {
        Complex sum = 0;
        for (Index k = 0; std::max(i, j) + k < levels; ++k) {
          sum += loss(i + k, k) * loss(j + k, k) * block(i + k, j + k);
        }
        block(i, j) = sum;
      }
    }
  });
}

Matrix apply_kraus(const Matrix& state, const Dims& dims, const std::vector<Matrix>& operators,
                   const std::vector<Index>& subsystems) {
  check_dims(dims, state.rows());
  check_subsystems(dims, subsystems);
  check_kraus(operators);
  Index size = 1;
  for (const Index s : subsystems) size *= dims[s];
  if (operators[0].rows() != size) {
    throw InputError(fmt::format(
        "the Kraus operators are {0} × {0}, but the subsystems [{1}] have dimension {2}",
        operators[0].rows(), fmt::join(subsystems, ", "), size));
  }
  Matrix rho = square_state(state);
  Matrix half;
  Matrix term;
  Matrix sum;
  map_blocks(rho, dims, subsystems, [&](Matrix& block) {
    sum.setZero(size, size);
    for (const Matrix& k : operators) {
      multiply(k, block, half);
      multiply(half, k, term, Product::adjoint_b);
      sum += term;
    }
    block.swap(sum);
  });
  return rho;
}

}  // namespace qroof
