// A sum H of one-part terms commutes with ρ when it is in the null space of the form ‖[H, ρ]‖². A
// few random such H generate the whole group.
#include <algorithm>
#include <cmath>
#include <qroof/host.hpp>

#include "engine/analysis/symmetry/search.hpp"
#include "engine/core/base/cancellation.hpp"
#include "engine/core/kernels/eigen.hpp"
#include "engine/core/roof/random.hpp"

namespace qroof::symmetry {
namespace {

/// Two generic elements generate a compact connected group. The third spreads its algebra's
/// spectra.
constexpr Index continuous_generators = 3;
/// Relative to the form's size: well above its rounding, so that it has a Cholesky factor. Each
/// inverse iteration shrinks an eigenvector of eigenvalue λ by this over λ.
constexpr double form_shift = 1e-12;
constexpr int inverse_iterations = 6;

/// The matrix unit |a⟩⟨b| on a part.
struct Unit {
  Index part, a, b;
};

std::vector<Unit> matrix_units(const Action& action, bool only_diagonal) {
  std::vector<Unit> units;
  for (Index part = 0; part < action.part_count(); ++part) {
    for (Index a = 0; a < action.size_of(part); ++a) {
      for (Index b = only_diagonal ? a : 0; b < (only_diagonal ? a + 1 : action.size_of(part)); ++b)
        units.push_back({part, a, b});
    }
  }
  return units;
}

/// tr(E† ρ F ρ) for E = |a⟩⟨b| on part s and F = |c⟩⟨e| on part t, at (a n + c, b n + e), where n
/// is the size of t. For diagonal units only, at (a n + c, 0).
Matrix sandwiches(const Matrix& rho, const Action& action, Index s, Index t, bool only_diagonal) {
  Matrix realigned(action.size_of(s) * action.size_of(t),
                   std::ssize(action.outside(s)) * std::ssize(action.outside(t)));
  Complex* next = realigned.data();
  for (const Index y : action.outside(t)) {
    for (const Index x : action.outside(s)) {
      for (const Index a : action.inside(s)) {
        for (const Index c : action.inside(t)) *next++ = rho(a + x, c + y);
      }
    }
  }
  if (only_diagonal) return realigned.rowwise().squaredNorm().cast<Complex>();
  Matrix products;
  multiply(realigned, realigned, products, Product::adjoint_b);
  return products;
}

/// tr(ρ² (E†F + FE†)).
Complex anticommutator(const Matrix& square, const Action& action, const Unit& e, const Unit& f,
                       const std::vector<Index>& rest) {
  const std::vector<Index>& s = action.inside(e.part);
  const std::vector<Index>& t = action.inside(f.part);
  const auto traced = [&](Index row, Index column) {
    Complex total = 0;
    for (const Index z : rest) total += square(row + z, column + z);
    return total;
  };
  if (e.part != f.part) return 2.0 * traced(s[e.a] + t[f.b], s[e.b] + t[f.a]);
  return (e.a == f.a ? traced(s[f.b], s[e.b]) : 0) + (e.b == f.b ? traced(s[e.a], s[f.a]) : 0);
}

/// The upper triangle of tr([E, ρ]† [F, ρ]).
Matrix commutator_form(const Matrix& rho, const Action& action, const std::vector<Unit>& units,
                       bool only_diagonal) {
  Matrix square;
  multiply(rho, rho, square);
  Matrix form = Matrix::Zero(std::ssize(units), std::ssize(units));
  for (Index t = 0; t < action.part_count(); ++t) {
    for (Index s = 0; s <= t; ++s) {
      Cancellation::throw_if_requested();
      const Matrix between = sandwiches(rho, action, s, t, only_diagonal);
      std::vector<Index> rest;
      for (const Index x : action.outside(s)) {
        if (std::binary_search(action.outside(t).begin(), action.outside(t).end(), x))
          rest.push_back(x);
      }
      const Index n = action.size_of(t);
      for (Index j = 0; j < form.cols(); ++j) {
        for (Index i = 0; i <= j && units[j].part == t; ++i) {
          const Unit& e = units[i];
          const Unit& f = units[j];
          if (e.part != s) continue;
          form(i, j) = anticommutator(square, action, e, f, rest) -
                       2.0 * between(e.a * n + f.a, only_diagonal ? 0 : e.b * n + f.b);
        }
      }
    }
  }
  return form;
}

/// exp(iH) on each part, for the Hermitian part H of a sum of units. Empty if that is only a phase.
Generator exponential(const Action& action, const std::vector<Unit>& units,
                      const Complex* coefficients) {
  // A true generator has a share of the random vector that is far larger.
  constexpr double only_rounding = 1e-6;
  std::vector<Matrix> terms;
  for (Index part = 0; part < action.part_count(); ++part)
    terms.emplace_back(Matrix::Zero(action.size_of(part), action.size_of(part)));
  for (const Unit& unit : units) terms[unit.part](unit.a, unit.b) = *coefficients++;
  Generator g;
  bool acts = false;
  for (const Matrix& term : terms) {
    const HermitianEigen h = hermitian_eigen(term + term.adjoint());
    acts = acts || h.values.maxCoeff() - h.values.minCoeff() > only_rounding;
    Matrix turned = h.vectors;
    for (Index j = 0; j < turned.cols(); ++j) turned.col(j) *= std::polar(1.0, h.values(j));
    multiply(turned, h.vectors, g.factors.emplace_back(), Product::adjoint_b);
  }
  return acts ? g : Generator();
}

}  // namespace

Index continuous_unknowns(const Action& action, bool only_diagonal) {
  Index count = 0;
  for (Index part = 0; part < action.part_count(); ++part)
    count += action.size_of(part) * (only_diagonal ? 1 : action.size_of(part));
  return count;
}

std::vector<Generator> find_continuous(const Matrix& rho, const Action& action,
                                       bool only_diagonal) {
  const std::vector<Unit> units = matrix_units(action, only_diagonal);
  // White noise commutes with everything, and would only add its rounding.
  Matrix signal = rho;
  signal.diagonal().array() -= rho.trace() / static_cast<double>(rho.rows());
  const double size = signal.norm();
  Matrix factor = commutator_form(signal *= size > exact_within * rho.norm() ? 1 / size : 0, action,
                                  units, only_diagonal);
  factor.diagonal().array() += form_shift;
  if (host().inverse_cholesky(factor.rows(), as_doubles(factor.data())) != 0) return {};

  Matrix mixes = Random(0).gaussian(factor.rows(), continuous_generators);
  Matrix half;
  for (int iteration = 0; iteration < inverse_iterations; ++iteration) {
    multiply(factor, mixes, half, Product::adjoint_a);
    multiply(factor, half, mixes, 0, form_shift);
  }
  std::vector<Generator> found;
  for (Index j = 0; j < mixes.cols(); ++j) {
    Generator g = exponential(action, units, mixes.col(j).data());
    if (!g.factors.empty() && action.keeps(g, rho)) found.push_back(std::move(g));
  }
  return found;
}

}  // namespace qroof::symmetry
