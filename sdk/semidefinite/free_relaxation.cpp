#include <algorithm>
#include <cmath>
#include <map>
#include <qroof/rounding.hpp>
#include <qroof/semidefinite/free_relaxation.hpp>
#include <qroof/semidefinite/tasks.hpp>

namespace qroof::inline sdk::semidefinite {
namespace {

/// Up to here the binomial coefficients of the copies are exact.
constexpr double highest_level = 24;
/// A row takes about 400 bytes in the solver.
constexpr double most_rows = 2.5e6;

double binomial(Index n, Index k) {
  double value = 1;
  for (Index i = 1; i <= k; ++i)
    value = value * static_cast<double>(n - k + i) / static_cast<double>(i);
  return value;
}

/// Small blocks get more copies, since theirs cost less.
std::vector<Index> copies_at(const FreeStates& free, const Partition& blocks, Index level) {
  std::vector<Index> copies(blocks.size(), 1);
  for (Index added = 0; added < level; ++added) {
    const auto cost = [&](std::size_t b) {
      const Index size = free.size_of(blocks[b]);
      return std::pair(size == 1, (copies[b] + 1) * size);
    };
    std::size_t cheapest = 0;
    for (std::size_t b = 1; b < blocks.size(); ++b)
      cheapest = cost(b) <= cost(cheapest) ? b : cheapest;
    ++copies[cheapest];
  }
  return copies;
}

/// The basis of the symmetric states of some copies: how many of them are in each level.
using Occupations = std::vector<Index>;
std::vector<Occupations> symmetric_basis(Index levels, Index copies) {
  if (levels == 1) return {{copies}};
  std::vector<Occupations> basis;
  for (Index last = 0; last <= copies; ++last) {
    for (Occupations& rest : symmetric_basis(levels - 1, copies - last)) {
      rest.push_back(last);
      basis.push_back(std::move(rest));
    }
  }
  return basis;
}

/// With some copies set apart, the symmetric state m is the sum of weight(a, b) |a⟩|b⟩ over the
/// pairs with whole(a, b) = m.
struct CopiesApart {
  Eigen::Matrix<Index, Eigen::Dynamic, Eigen::Dynamic> whole;
  RealMatrix weight;
  Index states = 1;

  CopiesApart() : whole(decltype(whole)::Zero(1, 1)), weight(RealMatrix::Ones(1, 1)) {}

  void add_block(Index levels, Index copies, Index apart) {
    std::map<Occupations, Index> places;
    for (Occupations& m : symmetric_basis(levels, copies)) places.emplace(m, std::ssize(places));
    const std::vector<Occupations> first = symmetric_basis(levels, apart);
    const std::vector<Occupations> second = symmetric_basis(levels, copies - apart);
    const CopiesApart before = *this;
    whole.resize(before.whole.rows() * std::ssize(first), before.whole.cols() * std::ssize(second));
    weight.resize(whole.rows(), whole.cols());
    states *= std::ssize(places);
    for (Index a = 0; a < whole.rows(); ++a) {
      for (Index b = 0; b < whole.cols(); ++b) {
        const Occupations& set_apart = first[a % std::ssize(first)];
        Occupations m = second[b % std::ssize(second)];
        double ways = 1;
        for (Index level = 0; level < levels; ++level)
          ways *= binomial(m[level] += set_apart[level], set_apart[level]);
        const Index row = a / std::ssize(first);
        const Index col = b / std::ssize(second);
        whole(a, b) = before.whole(row, col) * std::ssize(places) + places.at(m);
        weight(a, b) = before.weight(row, col) * std::sqrt(ways / binomial(copies, apart));
      }
    }
  }
};

CopiesApart set_apart(const FreeStates& free, const Partition& blocks,
                      const std::vector<Index>& copies, const std::vector<Index>& apart) {
  CopiesApart split;
  for (std::size_t b = 0; b < blocks.size(); ++b)
    split.add_block(free.size_of(blocks[b]), copies[b], apart[b]);
  return split;
}

}  // namespace

bool FreeRelaxation::has_level(const FreeStates& free, double level) {
  if (!(level >= 0 && level <= highest_level) || level != std::floor(level)) return false;
  const auto d = static_cast<double>(total_dimension(free.dims));
  if (free.rank > 1) return level == 0 && 12 * d * d <= most_rows;
  double rows = 0;
  for (const Partition& blocks : free.partitions) {
    const std::vector<Index> copies = copies_at(free, blocks, static_cast<Index>(level));
    double entries = 1;
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      const Index n = free.size_of(blocks[b]);
      double of_block = 0;
      for (Index apart = 0, rest = copies[b]; rest >= 0; ++apart, --rest)
        of_block += std::pow(binomial(n + apart - 1, apart) * binomial(n + rest - 1, rest), 2);
      entries *= of_block;
    }
    rows += entries / 2;
  }
  return rows <= most_rows;
}

FreeRelaxation::FreeRelaxation(const FreeStates& free, Index level)
    : dimension_(total_dimension(free.dims)), rank_(free.rank) {
  for (const Partition& blocks : free.partitions) {
    if (rank_ == 1) {
      add_extension(free, blocks, level);
    } else {
      const Cone state = add_state(dimension_);
      for (Index i = 0; i < state.size(); ++i) mixture_.push_back({i, state.start + i, 1});
      const std::vector<Index> a = block_offsets(free.dims, blocks[0]);
      const std::vector<Index> b = block_offsets(free.dims, blocks[1]);
      add_schmidt_side(state, a, b);
      add_schmidt_side(state, b, a);
    }
    parts_.back().end = program_.variables;
    parts_.back().last_cone = std::ssize(program_.cones) - 1;
  }
}

Cone FreeRelaxation::add_state(Index n) {
  const Cone state = program_.add_variable(n);
  parts_.push_back({.state = state, .first_cone = std::ssize(program_.cones)});
  const Cone positive = program_.add_positive(n);
  for (Index i = 0; i < state.size(); ++i)
    program_.a.push_back({positive.start + i, state.start + i, 1});
  return state;
}

void FreeRelaxation::add_extension(const FreeStates& free, const Partition& blocks, Index level) {
  const std::vector<Index> copies = copies_at(free, blocks, level);
  Block in_order;
  for (const Block& block : blocks) in_order.insert(in_order.end(), block.begin(), block.end());
  const std::vector<Index> place = block_offsets(free.dims, in_order);
  const CopiesApart one = set_apart(free, blocks, copies, std::vector<Index>(blocks.size(), 1));
  const Cone state = add_state(one.states);
  for (Index x = 0; x < dimension_ * dimension_; ++x) {
    const Index i = x % dimension_;
    const Index j = x / dimension_;
    for (Index b = 0; b < one.whole.cols(); ++b) {
      add_entry(mixture_, {0, dimension_}, place[i], place[j], state, one.whole(i, b),
                one.whole(j, b), one.weight(i, b) * one.weight(j, b));
    }
  }
  // Transposing some copies, or all the others, gives the same eigenvalues.
  std::vector<Index> apart(blocks.size());
  std::vector<Index> rest = copies;
  while (true) {
    std::size_t b = blocks.size();
    while (b-- > 0 && rest[b] == 0) std::swap(apart[b], rest[b]);
    ++apart[b];
    --rest[b];
    if (apart > rest) return;
    const CopiesApart split = set_apart(free, blocks, copies, apart);
    const Cone transposed = program_.add_positive(split.whole.size());
    const Index n = split.whole.rows();
    for (Index j = 0; j < transposed.n; ++j) {
      for (Index i = 0; i <= j; ++i) {
        add_entry(program_.a, transposed, i, j, state, split.whole(j % n, i / n),
                  split.whole(i % n, j / n),
                  split.weight(j % n, i / n) * split.weight(i % n, j / n));
      }
    }
  }
}

void FreeRelaxation::add_schmidt_side(const Cone& state, const std::vector<Index>& a,
                                      const std::vector<Index>& b) {
  const auto k = static_cast<double>(rank_);
  const Index m = std::ssize(b);
  const Cone r = program_.add_variable(dimension_);
  const Cone above_state = program_.add_positive(dimension_);
  const Cone plus = program_.add_positive(dimension_);
  const Cone minus = program_.add_positive(dimension_);
  const Cone below_marginal = program_.add_positive(dimension_);
  const Cone same_marginal = program_.add_equality(m);
  SparseRows& rows = program_.a;
  for (Index x = 0; x < dimension_ * dimension_; ++x) {
    const Index i = x % dimension_;
    const Index j = x / dimension_;
    const Index p = a[i / m] + b[i % m];
    const Index q = a[j / m] + b[j % m];
    const Index turned_p = a[j / m] + b[i % m];
    const Index turned_q = a[i / m] + b[j % m];
    add_entry(rows, above_state, i, j, r, p, q, 1);
    add_entry(rows, above_state, i, j, state, p, q, -1 / k);
    for (const auto& [cone, sign] : {std::pair(plus, 1.0), std::pair(minus, -1.0)}) {
      add_entry(rows, cone, i, j, r, turned_p, turned_q, 1);
      add_entry(rows, cone, i, j, state, turned_p, turned_q, sign);
    }
    add_entry(rows, below_marginal, i, j, r, p, q, -1);
    if (i / m != j / m) continue;
    for (const Index traced : a)
      add_entry(rows, below_marginal, i, j, state, traced + b[i % m], traced + b[j % m], 1);
    add_entry(rows, same_marginal, i % m, j % m, r, p, q, 1);
    add_entry(rows, same_marginal, i % m, j % m, state, p, q, -k);
  }
}

void FreeRelaxation::add_mixture(Program& program, const Cone& to) const {
  const Index d = dimension_;
  const Index first = to.n - d;
  std::vector<Index> rows(d * d);
  for (Index j = 0; j < d; ++j) {
    for (Index i = 0; i <= j; ++i) {
      rows[pair_index(i, j)] = pair_index(first + i, first + j);
      if (i < j) rows[imaginary_index(d, i, j)] = imaginary_index(to.n, first + i, first + j);
    }
  }
  for (const SparseEntry& e : mixture_)
    program.a.push_back({to.start + rows[e.row], e.column, e.value});
}

// A free ket gives a feasible x of one part, and ⟨φ|Y|φ⟩ = (MᵀY + Aᵀy)·x − y·Ax. The first term is
// at most the largest eigenvalue on the state, plus the norm on the two R, each of norm at most √k.
// The second is at most what the y lack of being positive, times the traces of Ax, which are at
// most d.
//
// Rounding. A coefficient has met under 8 roundings for each block, of which there are fewer than
// d, and each entry of the first term is a sum of as many products as its column has.
double FreeRelaxation::ceiling(const Matrix& y, const ConstPacked& multipliers) const {
  RealVector duals = multipliers;
  for (const Part& part : parts_)
    duals.segment(program_.cones[part.first_cone].start, part.state.size()).setZero();
  RealVector rest = RealVector::Zero(program_.variables);
  RealVector moduli = rest;
  std::vector<Index> terms(program_.variables);
  const auto pull_back = [&](const SparseRows& map, const RealVector& x) {
    for (const SparseEntry& e : map) {
      rest(e.column) += e.value * x(e.row);
      moduli(e.column) += std::abs(e.value * x(e.row));
      ++terms[e.column];
    }
  };
  pull_back(mixture_, pack(y));
  pull_back(program_.a, duals);
  if (!std::isfinite(moduli.norm() + duals.norm())) return HUGE_VAL;

  RealVector lacks(std::ssize(program_.cones));
  in_parallel(lacks.size(), [&](Index i) {
    const Cone& cone = program_.cones[i];
    const Matrix z = unpack(duals.segment(cone.start, cone.size()), cone.n);
    const double unpacking = rounding::sum_error(0, z.norm());
    double floor = rounding::confirm_floor(z, -2 * rounding::sum_error(cone.n, z.norm()));
    if (floor == -HUGE_VAL) floor = rounding::least_eigenvalue_from_below(z);
    lacks(i) = std::max(0.0, -floor) + unpacking;
  });
  const double norm_of_others = std::sqrt(2 * static_cast<double>(rank_));
  const double largest_trace = rank_ == 1 ? 1 : static_cast<double>(dimension_);
  const Index roundings = *std::max_element(terms.begin(), terms.end()) + 4 * dimension_;
  double highest = -HUGE_VAL;
  for (const Part& part : parts_) {
    const Index end = part.state.start + part.state.size();
    const double on_state = -rounding::least_eigenvalue_from_below(
        -unpack(rest.segment(part.state.start, part.state.size()), part.state.n));
    const double others =
        norm_of_others * rest.segment(end, part.end - end).norm() +
        largest_trace * lacks.segment(part.first_cone, part.last_cone + 1 - part.first_cone).sum();
    const double size = moduli.segment(part.state.start, part.end - part.state.start).norm();
    highest = std::max(highest, on_state + others + rounding::sum_error(program_.rows, others) +
                                    rounding::sum_error(roundings, (1 + norm_of_others) * size));
  }
  return highest;
}

}  // namespace qroof::inline sdk::semidefinite
