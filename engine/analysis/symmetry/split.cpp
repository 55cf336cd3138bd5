// The group's algebra is a sum of full matrix algebras M ⊗ 1. So each eigenspace of a generic
// Hermitian element is one vector of one irrep, in all its copies. A second element links the
// eigenspaces of one irrep, and aligns their copies. The generators test the result.
#include "engine/analysis/symmetry/split.hpp"

#include <algorithm>
#include <cmath>
#include <qroof/stiefel.hpp>

#include "engine/core/kernels/eigen.hpp"
#include "engine/core/roof/random.hpp"

namespace qroof::symmetry {
namespace {

/// Relative to the largest: eigenvalues that are equal but for rounding. Of 4096 distinct ones the
/// nearest are some 1e-8 apart.
constexpr double same_eigenvalue = 1e-12;
/// Distinct ones that are nearer than this mix their eigenvectors enough to fake a link.
constexpr double safely_apart = 1e-9;
/// Relative to the strongest link. Rounding links two irreps by 1e-16 over the gap between
/// eigenvalues.
constexpr double weakest_link = 1e-5;
/// How nearly each generator must have the form M ⊗ 1. The value errs by less than this.
constexpr double split_rounding = 2e-10;
/// Each attempt takes longer words, in case the short ones have a symmetry of their own.
constexpr int shortest_words = 2;
constexpr int longest_words = 6;

/// A random element of the algebra on `columns`: a product of sums of the generators and 1.
Matrix apply_element(const Action& action, const std::vector<Generator>& generators, int length,
                     Matrix columns, Random& random) {
  const double size = 1 / std::sqrt(1 + generators.size());
  for (int factor = 0; factor < length; ++factor) {
    Matrix sum = size * random.gaussian() * columns;
    for (const Generator& g : generators)
      sum += size * random.gaussian() * action.apply(g, columns);
    columns = std::move(sum);
  }
  return columns;
}

struct Span {
  Index first, size;
};

/// None if they cannot be told apart.
std::vector<Span> eigenspaces(const RealVector& values) {
  std::vector<Span> spaces{{0, 1}};
  const double largest = values.cwiseAbs().maxCoeff();
  for (Index i = 1; i < values.size(); ++i) {
    const double gap = (values(i) - values(i - 1)) / largest;
    if (gap > same_eigenvalue && gap < safely_apart) return {};
    if (gap > same_eigenvalue) spaces.push_back({i, 0});
    ++spaces.back().size;
  }
  return spaces;
}

/// Grows each component along its strongest links, as in Prim's spanning tree.
std::optional<std::vector<Component>> link_up(const Matrix& vectors,
                                              const std::vector<Span>& spaces, const Matrix& link) {
  struct Node {
    double strength = 0;
    std::size_t parent = 0;
    Matrix turn{};  ///< from its eigenvectors to the aligned ones; empty until it has joined
  };
  std::vector<Node> nodes(spaces.size());
  const auto block = [&](std::size_t i, std::size_t j) {
    return link.block(spaces[i].first, spaces[j].first, spaces[i].size, spaces[j].size);
  };
  const double threshold = weakest_link * std::sqrt(link.cwiseAbs2().maxCoeff());
  std::vector<Component> components;
  for (std::size_t step = 0; step < spaces.size(); ++step) {
    const auto next =
        std::max_element(nodes.begin(), nodes.end(),
                         [](const Node& a, const Node& b) { return a.strength < b.strength; });
    const auto i = static_cast<std::size_t>(next - nodes.begin());
    const Index copies = spaces[i].size;
    if (next->strength > threshold) {
      if (copies != spaces[next->parent].size) return std::nullopt;
      Matrix image;
      Matrix inverse;
      multiply(block(i, next->parent), nodes[next->parent].turn, image);
      if (!cholesky_qr(image, next->turn, inverse)) return std::nullopt;
    } else {
      next->turn = Matrix::Identity(copies, copies);
      components.emplace_back();
    }
    next->strength = -1;
    multiply(vectors.middleCols(spaces[i].first, copies), next->turn,
             components.back().emplace_back());
    for (std::size_t j = 0; j < spaces.size(); ++j) {
      if (nodes[j].strength < 0) continue;
      const double strength = block(j, i).norm() / std::sqrt(copies);
      if (strength > nodes[j].strength) nodes[j] = {strength, i};
    }
  }
  return components;
}

/// An element of the form M ⊗ 1 commutes with a random 1 ⊗ N.
bool respects(const std::vector<Component>& components, const Action& action,
              const std::vector<Generator>& generators, Random& random) {
  std::vector<Matrix> mixers;
  for (const Component& component : components) {
    const Index copies = component[0].cols();
    mixers.emplace_back(random.gaussian(copies, copies) / std::sqrt(copies));
  }
  const auto mix_copies = [&](const Matrix& x) {
    Matrix total = Matrix::Zero(x.rows(), x.cols());
    Matrix coordinates;
    Matrix mixed;
    for (std::size_t i = 0; i < components.size(); ++i) {
      for (const Matrix& vector : components[i]) {
        multiply(vector, x, coordinates, Product::adjoint_a);
        multiply(mixers[i], coordinates, mixed);
        multiply(vector, mixed, total, Product::add);
      }
    }
    return total;
  };
  const Matrix probes = random.gaussian(components[0][0].rows(), 4);
  const Matrix mixed = mix_copies(probes);
  return std::all_of(generators.begin(), generators.end(), [&](const Generator& g) {
    return (action.apply(g, mixed) - mix_copies(action.apply(g, probes))).norm() <=
           split_rounding * probes.norm();
  });
}

}  // namespace

std::optional<std::vector<Component>> split_space(const Action& action,
                                                  const std::vector<Generator>& generators) {
  const Index d = total_dimension(action.dims());
  Random random(0);
  for (int length = shortest_words; length <= longest_words; ++length) {
    Matrix element = apply_element(action, generators, length, Matrix::Identity(d, d), random);
    const HermitianEigen eigen = hermitian_eigen(element + element.adjoint());
    multiply(eigen.vectors, apply_element(action, generators, 1, eigen.vectors, random), element,
             Product::adjoint_a);
    auto components =
        link_up(eigen.vectors, eigenspaces(eigen.values), element + element.adjoint());
    if (components && !components->empty() && respects(*components, action, generators, random))
      return components;
  }
  return std::nullopt;
}

Matrix between_copies(const Component& component, const Matrix& f) {
  const Index copies = component[0].cols();
  Matrix mean = Matrix::Zero(copies, copies);
  Matrix all(f.rows(), copies * std::ssize(component));
  for (Index a = 0; a < std::ssize(component); ++a)
    all.middleCols(a * copies, copies) = component[a];
  Matrix coordinates;
  multiply(all, f, coordinates, Product::adjoint_a);
  for (Index a = 0; a < std::ssize(component); ++a) {
    const auto own = coordinates.middleRows(a * copies, copies);
    multiply(own, own, mean, Product::adjoint_b | Product::add,
             1 / static_cast<double>(component.size()));
  }
  return mean;
}

}  // namespace qroof::symmetry
