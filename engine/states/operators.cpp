#include "engine/states/operators.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "engine/core/base/cancellation.hpp"

namespace qroof::states {
namespace {

Entries<double> identity_entries(Index levels) {
  Entries<double> entries;
  for (Index k = 0; k < levels; ++k) entries.push_back({k, k, 1});
  return entries;
}

/// For y this is i S_y = (S₊ − S₋)/2, which is real.
Entries<double> spin_entries(char letter, Index levels) {
  Entries<double> entries;
  const double spin = static_cast<double>(levels - 1) / 2;
  const double raising = letter == '+' ? 1 : letter == 'x' || letter == 'y' ? 0.5 : 0;
  const double lowering = letter == '-' ? 1 : letter == 'x' ? 0.5 : letter == 'y' ? -0.5 : 0;
  for (Index k = 0; k < levels; ++k) {
    if (letter == 'z') entries.push_back({k, k, spin - static_cast<double>(k)});
    if (k == 0) continue;
    const double ladder = std::sqrt(static_cast<double>(k * (levels - k)));
    entries.push_back({k - 1, k, raising * ladder});
    entries.push_back({k, k - 1, lowering * ladder});
  }
  return merged(std::move(entries));
}

Entries<double> entries_of_product(const Entries<double>& left, const Entries<double>& right) {
  Entries<double> product;
  for (const Entry<double>& a : left) {
    for (const Entry<double>& b : right) {
      if (a.col == b.row) product.push_back({a.row, b.col, a.value * b.value});
    }
  }
  return merged(std::move(product));
}

template <class Visit>
void visit_entries(const OperatorSum& sum, Visit visit) {
  for (const ProductTerm& term : sum.products) {
    Cancellation::throw_if_requested();
    for (const auto& [row, col, value] :
         kronecker_entries(term.factors, sum.dims, 0, std::ssize(sum.dims))) {
      visit(row, col, term.coefficient * value);
    }
  }
  for (const auto& [coefficient, matrix] : sum.matrices) {
    for (Index col = 0; col < matrix->cols(); ++col) {
      for (Index row = 0; row < matrix->rows(); ++row) {
        const Complex value = (*matrix)(row, col);
        if (value != 0.0) visit(row, col, coefficient * value);
      }
    }
  }
}

}  // namespace

template <class Scalar>
Entries<Scalar> merged(Entries<Scalar> entries) {
  // A stable order of the sums makes them the same with every library.
  std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
    return std::tie(a.row, a.col) < std::tie(b.row, b.col);
  });
  Entries<Scalar> sums;
  for (const Entry<Scalar>& entry : entries) {
    if (!sums.empty() && sums.back().row == entry.row && sums.back().col == entry.col) {
      sums.back().value += entry.value;
    } else {
      sums.push_back(entry);
    }
  }
  std::erase_if(sums, [](const Entry<Scalar>& entry) { return entry.value == 0.0; });
  return sums;
}
template Entries<double> merged(Entries<double>);

template <class Scalar>
double norm_bound(const Entries<Scalar>& entries) {
  std::map<Index, double> rows;
  std::map<Index, double> cols;
  double largest_row = 0;
  double largest_col = 0;
  for (const auto& [row, col, value] : entries) {
    largest_row = std::max(largest_row, rows[row] += std::abs(value));
    largest_col = std::max(largest_col, cols[col] += std::abs(value));
  }
  return std::sqrt(largest_row) * std::sqrt(largest_col);
}
template double norm_bound(const Entries<Complex>&);

Entries<double> kronecker_entries(const Factors& factors, const Dims& dims, Index first,
                                  Index end) {
  Entries<double> product{{0, 0, 1}};
  for (Index site = first; site < end; ++site) {
    const Index levels = dims[site];
    const auto given = factors.find(site);
    const Entries<double> factor =
        given == factors.end() ? identity_entries(levels) : given->second;
    Entries<double> longer;
    longer.reserve(product.size() * factor.size());
    for (const Entry<double>& a : product) {
      for (const Entry<double>& b : factor) {
        longer.push_back({a.row * levels + b.row, a.col * levels + b.col, a.value * b.value});
      }
    }
    product = std::move(longer);
  }
  return product;
}

ProductTerm spin_product(const Dims& dims, std::string_view letters,
                         const std::vector<Index>& sites) {
  ProductTerm term;
  for (std::size_t i = 0; i < letters.size(); ++i) {
    if (letters[i] == 'i') continue;
    if (letters[i] == 'y') term.coefficient *= Complex(0, -1);
    const Entries<double> factor = spin_entries(letters[i], dims[sites[i]]);
    const auto [place, is_new] = term.factors.emplace(sites[i], factor);
    if (!is_new) place->second = entries_of_product(place->second, factor);
  }
  return term;
}

std::vector<ProductTerm> products_of(const Matrix& matrix, const Dims& dims,
                                     const std::vector<Index>& sites) {
  std::vector<ProductTerm> terms;
  for (Index col = 0; col < matrix.cols(); ++col) {
    for (Index row = 0; row < matrix.rows(); ++row) {
      if (matrix(row, col) == 0.0) continue;
      ProductTerm term{.coefficient = matrix(row, col)};
      Index place = matrix.rows();
      for (const Index site : sites) {
        place /= dims[site];
        term.factors[site] = {{row / place % dims[site], col / place % dims[site], 1}};
      }
      terms.push_back(std::move(term));
    }
  }
  return terms;
}

void OperatorSum::add(const OperatorSum& other, double coefficient) {
  for (const ProductTerm& term : other.products)
    products.push_back({coefficient * term.coefficient, term.factors});
  for (const auto& [own, whole] : other.matrices) matrices.emplace_back(coefficient * own, whole);
}

Matrix OperatorSum::matrix() const {
  Matrix sum = Matrix::Zero(dimension(), dimension());
  visit_entries(*this, [&](Index row, Index col, Complex value) { sum(row, col) += value; });
  return sum;
}

Entries<Complex> OperatorSum::entries() const {
  Entries<Complex> all;
  visit_entries(*this, [&](Index row, Index col, Complex z) { all.push_back({row, col, z}); });
  return merged(std::move(all));
}

double OperatorSum::norm_bound() const {
  double bound = 0;
  for (const ProductTerm& term : products) {
    double size = std::abs(term.coefficient);
    for (const auto& [site, factor] : term.factors) size *= states::norm_bound(factor);
    bound += size;
  }
  for (const auto& [coefficient, whole] : matrices) bound += std::abs(coefficient) * whole->norm();
  return bound;
}

}  // namespace qroof::states
