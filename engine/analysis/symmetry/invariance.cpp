#include "engine/analysis/symmetry/invariance.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <qroof/facts.hpp>
#include <qroof/facts_symmetry.hpp>

namespace qroof::symmetry {
namespace {

/// Of an entry of a unitary that was typed or computed in double precision.
constexpr double entry_rounding = 1e-12;

bool is_weyl_matrix(const Matrix& u) {
  const Index n = u.rows();
  Index a = 0;
  u.col(0).cwiseAbs2().maxCoeff(&a);
  for (Index b = 0; b < n; ++b) {
    if ((u - u(a, 0) * weyl_matrix(n, a, b)).norm() < entry_rounding * static_cast<double>(n))
      return true;
  }
  return false;
}

}  // namespace

std::vector<Index> sides_of(const Dims& dims, const std::vector<double>& first_column) {
  std::vector<Index> sides(dims.size(), 1);
  for (const double amplitude : first_column) {
    auto rest = static_cast<Index>(amplitude);
    for (Index s = std::ssize(dims) - 1; s >= 0; rest /= dims[s--]) {
      if (rest % dims[s] != 0) sides[s] = 0;
    }
  }
  return sides;
}

Matrix weyl_matrix(Index n, Index a, Index b) {
  Matrix w = Matrix::Zero(n, n);
  for (Index x = 0; x < n; ++x) {
    const Index turn = b * x % n;
    w((x + a) % n, x) = 2 * turn == n
                            ? -1
                            : std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(turn) /
                                                  static_cast<double>(n));
  }
  return w;
}

Invariance::Invariance(const MeasureSource& measure)
    : dims(measure.dims), local_unitaries(measure.local_unitary_invariant) {
  for (const Fact& fact : measure.make()->declared_facts()) {
    if (fact.name == "invariant-across-cut") sides = sides_of(dims, fact.numbers);
    if (fact.name == "concave-in-schmidt-weights" &&
        std::ssize(fact.numbers) == 2 + total_dimension(dims)) {
      std::vector<double> first_column;
      const auto columns = std::max<std::size_t>(static_cast<std::size_t>(fact.numbers[1]), 1);
      for (std::size_t i = 2; i < fact.numbers.size(); i += columns)
        first_column.push_back(fact.numbers[i]);
      sides = sides_of(dims, first_column);
    }
    permutations = permutations || fact.name == facts::invariant_under_permutations().name;
    weyl_strings = weyl_strings || fact.name == facts::invariant_under_weyl_strings().name;
    phases = phases || fact.name == facts::invariant_under_phases().name ||
             fact.name == facts::concave_in_populations().name;
  }
  local_unitaries = local_unitaries || !sides.empty();
  if (std::count(sides.begin(), sides.end(), 0) % std::ssize(dims) == 0) sides.clear();
}

bool Invariance::allows(const Action& action, const Generator& g) const {
  for (Index s = 0; s < std::ssize(g.order); ++s) {
    if (dims[g.order[s]] != dims[s]) return false;
    if (permutations || (g.order[s] == s && sides.empty())) continue;
    // Either each subsystem stays on its side, or none does.
    if (sides.empty() || (sides[g.order[s]] ^ sides[s]) != (sides[g.order[0]] ^ sides[0]))
      return false;
  }
  if (g.factors.empty()) return true;
  if (action.part_count() < std::ssize(dims)) return action.parts() == sides;
  const auto all = [&](auto test) { return std::all_of(g.factors.begin(), g.factors.end(), test); };
  return local_unitaries || all([&](const Matrix& u) {
           return u.isIdentity(0) || (phases && u.isDiagonal(entry_rounding)) ||
                  (weyl_strings && is_weyl_matrix(u));
         });
}

}  // namespace qroof::symmetry
