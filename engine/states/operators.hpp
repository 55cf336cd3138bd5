// Operators on several sites, as sums of products of operators on single sites:
//
//   OperatorSum h{.dims = {2, 3}};
//   h.products.push_back(spin_product(h.dims, "zz", {0, 1}));
//   const Matrix dense = h.matrix();
#pragma once

#include <map>
#include <memory>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof::states {

template <class Scalar>
struct Entry {
  Index row = 0;
  Index col = 0;
  Scalar value = 0;

  bool operator==(const Entry&) const = default;
  bool operator<(const Entry& other) const {
    return std::tie(row, col, value) < std::tie(other.row, other.col, other.value);
  }
};

template <class Scalar>
using Entries = std::vector<Entry<Scalar>>;

/// By rows and then columns, with those at one place added up, and without zeros.
template <class Scalar>
Entries<Scalar> merged(Entries<Scalar> entries);

/// A real operator for each of some sites. The others have the identity.
using Factors = std::map<Index, Entries<double>>;

/// The Kronecker product over the sites from `first` up to, but without, `end`.
Entries<double> kronecker_entries(const Factors& factors, const Dims& dims, Index first, Index end);

/// All phases are in the coefficient, so that a real Hamiltonian is seen to be one.
struct ProductTerm {
  Complex coefficient = 1;
  Factors factors{};

  bool operator==(const ProductTerm&) const = default;
};

/// The product of spin operators i, x, y, z, + or −, with one letter for each listed site. A site
/// of n levels has spin s = (n − 1)/2, and its level k has m = s − k. A site may be listed twice.
ProductTerm spin_product(const Dims& dims, std::string_view letters,
                         const std::vector<Index>& sites);

/// A matrix on different sites, in the listed order, as one product for each of its entries.
std::vector<ProductTerm> products_of(const Matrix& matrix, const Dims& dims,
                                     const std::vector<Index>& sites);

struct OperatorSum {
  Dims dims{};
  std::vector<ProductTerm> products{};
  /// Operators on the whole system, each after its coefficient.
  std::vector<std::pair<double, std::shared_ptr<const Matrix>>> matrices{};

  bool operator==(const OperatorSum&) const = default;

  [[nodiscard]] Index dimension() const { return total_dimension(dims); }
  void add(const OperatorSum& other, double coefficient);
  [[nodiscard]] Matrix matrix() const;
  [[nodiscard]] Entries<Complex> entries() const;
  /// At least the operator norm.
  [[nodiscard]] double norm_bound() const;
};

/// At least the operator norm: the root of the largest row sum times the largest column sum.
template <class Scalar>
double norm_bound(const Entries<Scalar>& entries);

}  // namespace qroof::states
