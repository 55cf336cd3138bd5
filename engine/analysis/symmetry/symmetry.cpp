#include "engine/analysis/symmetry/symmetry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <qroof/host.hpp>

#include "engine/analysis/symmetry/search.hpp"
#include "engine/analysis/symmetry/split.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/kernels/eigen.hpp"

namespace qroof {
namespace symmetry {
namespace {

/// The search and the split work on d × d matrices, and take minutes at this size.
constexpr Index largest_dimension = 4096;
/// Enough for two sides of 45 levels, at a few seconds.
constexpr Index most_unknowns = 4096;
/// In Frobenius norm. The state in the split's basis must be the given one up to this.
constexpr double rebuilt_within = 1e-10;

struct Found {
  Action action;
  std::vector<Generator> generators{};
  std::vector<std::string> kinds{};

  void add(const std::vector<Generator>& more, const char* kind) {
    generators.insert(generators.end(), more.begin(), more.end());
    if (!more.empty()) kinds.emplace_back(kind);
  }
  [[nodiscard]] std::string words() const { return fmt::format("{}", fmt::join(kinds, ", ")); }
};

Action on_subsystems(const Dims& dims) { return {dims, in_order(std::ssize(dims))}; }

Found find_group(const Matrix& rho, const Invariance& invariance) {
  const Dims& dims = invariance.dims;
  Found found{on_subsystems(dims)};
  if (!invariance.sides.empty() && dims.size() > 2) {
    // Whole sides often have a far larger group than their subsystems.
    Action on_sides(dims, invariance.sides);
    if (continuous_unknowns(on_sides, false) <= most_unknowns) found.action = std::move(on_sides);
  }
  const bool only_diagonal = !invariance.local_unitaries;
  if ((invariance.local_unitaries || invariance.phases) &&
      continuous_unknowns(found.action, only_diagonal) <= most_unknowns) {
    found.add(find_continuous(rho, found.action, only_diagonal), "continuous local unitaries");
  }
  found.add(find_permutations(rho, found.action, invariance), "permutations of subsystems");
  if (invariance.local_unitaries || invariance.weyl_strings) {
    found.add(find_weyl_strings(rho, found.action),
              dims == Dims(dims.size(), 2) ? "Pauli strings" : "Weyl strings");
  }
  return found;
}

/// Throws an InputError unless generator `number` is well formed, and leaves the measure alone.
void check_generator(const Generator& g, std::size_t number, const Action& action,
                     const MeasureSource& measure) {
  const auto refuse = [&](const std::string& cause) {
    throw SettingError("symmetry", fmt::format("generator {} of the symmetry {}", number, cause));
  };
  const std::vector<Index> subsystems = in_order(std::ssize(action.dims()));
  if (!g.order.empty() &&
      !std::is_permutation(g.order.begin(), g.order.end(), subsystems.begin(), subsystems.end())) {
    refuse(fmt::format("must list each of the subsystems 0 to {} once", subsystems.back()));
  }
  if (!g.factors.empty() && std::ssize(g.factors) != action.part_count()) {
    refuse(fmt::format("has {} factors for {} subsystems", g.factors.size(), action.part_count()));
  }
  for (Index part = 0; part < std::ssize(g.factors); ++part) {
    const Matrix& u = g.factors[part];
    const Index n = action.size_of(part);
    Matrix defect = Matrix::Identity(n, n);
    if (u.rows() == n && u.cols() == n)
      multiply(u, u, defect, Product::adjoint_a | Product::add, -1);
    if (!(defect.norm() < exact_within))
      refuse(fmt::format("has a factor {} that is no {} × {} unitary", part, n, n));
  }
  if (!Invariance(measure).allows(action, g))
    refuse(fmt::format("is not one that {} declares itself invariant under", measure.name));
}

Found given_group(const std::vector<Generator>& given, const Matrix& rho,
                  const MeasureSource& measure) {
  Found found{on_subsystems(measure.dims)};
  for (std::size_t i = 0; i < given.size(); ++i) {
    check_generator(given[i], i, found.action, measure);
    if (found.action.keeps(given[i], rho)) continue;
    throw SettingError(
        "symmetry",
        fmt::format("generator {} of the symmetry changes the state by more than rounding", i));
  }
  found.add(given, "the given generators");
  return found;
}

/// Diagonalises ρ between the copies of each irrep.
void adapt_spectrum(const std::vector<Component>& components, Reduction& reduction) {
  struct Eigenvector {
    double value;
    Vector vector;
    std::size_t irrep;
    Index place;
  };
  const Matrix f = reduction.spectrum.factor().transpose();
  std::vector<Eigenvector> all;
  Matrix turned;
  for (const Component& component : components) {
    const HermitianEigen own = hermitian_eigen(between_copies(component, f));
    const Index size = std::ssize(component);
    const Index copies = (own.values.array() > roof::eigenvalue_noise).count();
    if (copies == 0) continue;
    for (Index a = 0; a < size; ++a) {
      multiply(component[a], own.vectors, turned);
      // The heaviest copy goes first, as orthonormalising leaves the first column alone.
      for (Index j = 0; j < copies; ++j) {
        const Index from = own.values.size() - 1 - j;
        all.push_back({own.values(from), turned.col(from), reduction.irreps.size(), j * size + a});
      }
    }
    reduction.irreps.push_back({size, copies, std::vector<Index>(size * copies)});
  }
  std::stable_sort(all.begin(), all.end(),
                   [](const Eigenvector& a, const Eigenvector& b) { return a.value > b.value; });
  Spectrum& spectrum = reduction.spectrum;
  spectrum.values.resize(std::ssize(all));
  spectrum.vectors.resize(f.rows(), std::ssize(all));
  for (Index j = 0; j < std::ssize(all); ++j) {
    spectrum.values(j) = all[j].value;
    spectrum.vectors.col(j) = all[j].vector;
    reduction.irreps[all[j].irrep].columns[all[j].place] = j;
  }
  spectrum.values /= spectrum.values.sum();
}

Reduction unreduced(Spectrum spectrum, const std::string& cause) {
  spectrum.warnings.push_back("no symmetry is used: " + cause);
  return {.spectrum = std::move(spectrum)};
}

Reduction reduce(const Spectrum& spectrum, const MeasureSource& measure,
                 const std::vector<Generator>& given) {
  if (spectrum.dimension() > largest_dimension)
    return unreduced(spectrum, fmt::format("the dimension is above {}", largest_dimension));
  const Matrix rho = spectrum.density_matrix();
  const Found found =
      given.empty() ? find_group(rho, Invariance(measure)) : given_group(given, rho, measure);
  if (found.generators.empty()) {
    return unreduced(spectrum,
                     fmt::format("none was found that holds exactly and that {} declares to share",
                                 measure.name));
  }
  Reduction reduction{.words = found.words(),
                      .group = {found.action.parts(), found.generators},
                      .spectrum = spectrum};
  if (const auto components = split_space(found.action, found.generators))
    adapt_spectrum(*components, reduction);
  const double moved = (reduction.spectrum.density_matrix() - rho).norm();
  reduction.spectrum.repair_distance += moved;
  if (reduction.irreps.empty() || !(moved <= rebuilt_within)) {
    return unreduced(spectrum, "rounding spoiled the split of the space into irreps");
  }
  if (reduction.irreps.size() == 1 && reduction.irreps[0].size == 1) {
    return unreduced(spectrum, "it acts on the range of the state only by a phase");
  }
  return reduction;
}

}  // namespace
}  // namespace symmetry

std::function<Reduction(const Spectrum&, const MeasureSource&)> use_symmetry(
    std::vector<Generator> given) {
  return [given = std::move(given)](const Spectrum& spectrum, const MeasureSource& measure) {
    return symmetry::reduce(spectrum, measure, given);
  };
}

Generator pauli_generator(const std::string& letters) {
  Generator g;
  for (const char letter : letters) {
    const auto bits = std::string_view("IZXY").find(letter);
    if (bits == std::string_view::npos) {
      throw SettingError("symmetry",
                         fmt::format("'{}' is no string of the letters I, X, Y and Z", letters));
    }
    g.factors.push_back(
        symmetry::weyl_matrix(2, static_cast<Index>(bits / 2), static_cast<Index>(bits % 2)));
  }
  return g;
}

std::string describe_symmetry(const Spectrum& spectrum, const MeasureSource& measure) {
  if (spectrum.dimension() > symmetry::largest_dimension) return {};
  return symmetry::find_group(spectrum.density_matrix(), symmetry::Invariance(measure)).words();
}

Matrix average_over(const Group& group, const MeasureSource& measure, const Matrix& f) {
  using namespace symmetry;
  if ((group.parts != in_order(std::ssize(measure.dims)) &&
       (group.parts.empty() || group.parts != Invariance(measure).sides)) ||
      f.rows() > largest_dimension) {
    throw InputError(
        "the symmetry's parts are neither the subsystems nor the sides of the measure's cut");
  }
  const Action action(measure.dims, group.parts);
  for (std::size_t i = 0; i < group.generators.size(); ++i)
    check_generator(group.generators[i], i, action, measure);
  const auto components = split_space(action, group.generators);
  if (!components) throw ComputeError("rounding spoiled the split of the space into irreps");
  Matrix left(f.rows(), f.rows());
  Matrix right(f.rows(), f.rows());
  Index column = 0;
  for (const Component& component : *components) {
    const Matrix mean = between_copies(component, f);
    for (const Matrix& vector : component) {
      multiply(vector, mean, left.middleCols(column, vector.cols()));
      right.middleCols(column, vector.cols()) = vector;
      column += vector.cols();
    }
  }
  Matrix average;
  multiply(left, right, average, Product::adjoint_b);
  return average;
}

}  // namespace qroof
