#include "engine/analysis/symmetry/action.hpp"

#include <algorithm>
#include <numeric>
#include <qroof/host.hpp>

#include "engine/core/base/cancellation.hpp"
#include "engine/states/subsystems.hpp"

namespace qroof::symmetry {

std::vector<Index> in_order(Index count) {
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

Action::Action(Dims dims, std::vector<Index> parts)
    : dims_(std::move(dims)), parts_(std::move(parts)) {
  for (Index part = 0; part <= *std::max_element(parts_.begin(), parts_.end()); ++part) {
    std::vector<Index> own;
    std::vector<Index> others;
    for (Index s = 0; s < std::ssize(dims_); ++s) (parts_[s] == part ? own : others).push_back(s);
    inside_.push_back(basis_offsets(dims_, own));
    outside_.push_back(basis_offsets(dims_, others));
  }
}

Matrix Action::apply(const Generator& g, Matrix columns) const {
  const Index d = columns.rows();
  Matrix turned;
  for (Index part = 0; part < std::ssize(g.factors); ++part) {
    if (g.factors[part].isIdentity(0)) continue;
    const Matrix transposed = g.factors[part].transpose();
    const std::vector<Index>& in = inside_[part];
    const std::vector<Index>& out = outside_[part];
    Matrix slices(std::ssize(out), std::ssize(in));
    for (Complex* x = columns.data(); x != columns.data() + columns.size(); x += d) {
      Complex* next = slices.data();
      for (const Index a : in) {
        for (const Index rest : out) *next++ = x[a + rest];
      }
      multiply(slices, transposed, turned);
      next = turned.data();
      for (const Index a : in) {
        for (const Index rest : out) x[a + rest] = *next++;
      }
    }
    Cancellation::throw_if_requested();
  }
  if (g.order.empty()) return columns;
  const std::vector<Index> source = basis_offsets(dims_, g.order);
  turned.resize(d, columns.cols());
  for (Index j = 0; j < columns.cols(); ++j) {
    for (Index i = 0; i < d; ++i) turned(i, j) = columns(source[i], j);
  }
  return turned;
}

Generator Action::joined(Generator g) const {
  if (g.factors.empty()) return g;
  std::vector<Matrix> factors(part_count(), Matrix::Ones(1, 1));
  for (Index s = 0; s < std::ssize(dims_); ++s) {
    const Matrix before = factors[parts_[s]];
    const Index n = dims_[s];
    Matrix& after = factors[parts_[s]];
    after.resize(before.rows() * n, before.rows() * n);
    for (Index j = 0; j < after.cols(); ++j) {
      for (Index i = 0; i < after.rows(); ++i)
        after(i, j) = before(i / n, j / n) * g.factors[s](i % n, j % n);
    }
  }
  g.factors = std::move(factors);
  return g;
}

bool Action::keeps(const Generator& g, const Matrix& rho) const {
  return (apply(g, apply(g, rho).adjoint()) - rho).norm() <= exact_within * rho.norm();
}

}  // namespace qroof::symmetry
