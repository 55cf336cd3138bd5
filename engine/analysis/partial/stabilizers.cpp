#include "engine/analysis/partial/stabilizers.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <qroof/facts.hpp>
#include <qroof/rounding.hpp>

#include "engine/core/roof/random.hpp"

namespace qroof::partial {
namespace {

/// Two strings that anticommute have no vector that is nearly so close to an eigenvector of both.
constexpr double stabilised_within = 1e-8;

bool commute(const PauliMasks& a, const PauliMasks& b) {
  return std::popcount((a.flips & b.signs) ^ (a.signs & b.flips)) % 2 == 0;
}

/// Gaussian elimination over two elements, on strings without their phases.
class StringBasis {
 public:
  [[nodiscard]] Index rank() const { return std::ssize(reduced_); }

  /// The generators whose product is the string, one bit each. If there are none, the string
  /// becomes the next generator.
  std::uint64_t express(const PauliMasks& string) {
    std::uint64_t rest = string.flips << 32U | string.signs;
    std::uint64_t used = 0;
    for (const Reduced& row : reduced_) {
      if ((rest & std::bit_floor(row.bits)) == 0) continue;
      rest ^= row.bits;
      used ^= row.generators;
    }
    if (rest == 0) return used;
    const std::uint64_t own = std::uint64_t{1} << reduced_.size();
    reduced_.push_back({rest, used ^ own});
    return own;
  }

 private:
  struct Reduced {
    std::uint64_t bits;
    std::uint64_t generators;
  };
  std::vector<Reduced> reduced_;
};

struct Eigenvalue {
  double sign;
  double residual;  ///< ‖Pφ − sign φ‖
};

Eigenvalue eigenvalue_on(const PauliMasks& string, const Matrix& row) {
  const double sign = string.mean(row) < 0 ? -1 : 1;
  Matrix difference = row;
  string.add_image(-sign, row, difference);
  return {sign, difference.norm()};
}

}  // namespace

void walsh_transform(RealVector& v) {
  for (Index half = 1; half < v.size(); half *= 2) {
    for (Index x = 0; x < v.size(); ++x) {
      if ((x & half) != 0) continue;
      const double other = v(x + half);
      v(x + half) = v(x) - other;
      v(x) += other;
    }
  }
}

std::optional<Vector> stabilizer_ket(std::vector<RankedString> strings, Index dimension) {
  std::ranges::stable_sort(strings, std::greater(), &RankedString::worth);
  std::vector<RankedString> generators;
  StringBasis basis;
  for (const RankedString& next : strings) {
    const auto clashes = [&](const RankedString& other) {
      return !commute(next.string, other.string);
    };
    if (std::ranges::any_of(generators, clashes)) continue;
    basis.express(next.string);
    if (basis.rank() > std::ssize(generators)) generators.push_back(next);
  }
  if (Index{1} << generators.size() != dimension) return std::nullopt;
  Matrix row = Random(1).gaussian(1, dimension);
  // The first pass leaves the rounding of all that it removed.
  for (int pass = 0; pass < 2; ++pass) {
    for (const RankedString& generator : generators) {
      generator.string.add_image(generator.sign, Matrix(row), row);
    }
    row.normalize();
  }
  return row.transpose();
}

std::vector<bool> stabilising_operators(const Expectations& data, const Vector& ket) {
  std::vector<bool> stabilises(data.size(), true);
  for (const Index owner : data.ket_owners) stabilises[owner] = false;
  for (const Index owner : data.matrix_owners) stabilises[owner] = false;
  const Matrix row = ket.transpose();
  for (std::size_t t = 0; t < data.strings.size(); ++t) {
    if (eigenvalue_on(PauliMasks(data.strings[t]), row).residual <= stabilised_within) continue;
    stabilises[data.string_owners[t]] = false;
  }
  return stabilises;
}

// The strings commute, and n of them are independent. So they have a basis of common eigenvectors,
// one for each set x of generators whose sign is the other than on φ. A string's eigenvalue there
// is its own on φ, times −1 for each of its generators in x. The exact eigenvector for the empty
// set has an infidelity with φ of at most Σ ‖Pφ ∓ φ‖²/4 over the generators.
std::optional<double> stabilizer_floor(const Expectations& data, const RealVector& weights,
                                       const Vector& ket, double slope) {
  const std::vector<bool> stabilises = stabilising_operators(data, ket);
  for (Index j = 0; j < data.size(); ++j) {
    if (weights(j) != 0 && !stabilises[j]) return std::nullopt;
  }
  const Matrix row = ket.transpose();
  StringBasis basis;
  RealVector eigenvalues = RealVector::Zero(data.dimension);
  double size = slope;
  double squared_residuals = 0;
  for (std::size_t t = 0; t < data.strings.size(); ++t) {
    if (!stabilises[data.string_owners[t]]) continue;
    const PauliMasks string(data.strings[t]);
    const Eigenvalue found = eigenvalue_on(string, row);
    const double term = weights(data.string_owners[t]) * data.string_coefficients[t] * found.sign;
    eigenvalues(static_cast<Index>(basis.express(string))) -= term;
    size += std::abs(term);
    squared_residuals += found.residual * found.residual;
  }
  if (Index{1} << basis.rank() != data.dimension) return std::nullopt;
  walsh_transform(eigenvalues);
  eigenvalues(0) += slope;
  return eigenvalues.minCoeff() -
         slope * (std::sqrt(squared_residuals) + facts::ket_rounding(data.dimension)) -
         rounding::sum_error(std::ssize(data.strings) + basis.rank(), size);
}

}  // namespace qroof::partial
