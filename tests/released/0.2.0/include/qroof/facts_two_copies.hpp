// A measure that is at least a function g of the linear entropy L = 1 − tr ρ_A² gets the prover
// `two-copies`. For a SchmidtMeasure that is never below the concurrence:
//
//   std::vector<qroof::Fact> declared_facts() const override {
//     return {qroof::facts::above_linear_entropy(cut(), {[](double l) { return sqrt(2 * l); }})};
//   }
//
// A measure may declare several such facts. The prover tries them in that order.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <qroof/measure.hpp>
#include <qroof/schmidt.hpp>
#include <stdexcept>
#include <utility>
#include <vector>

namespace qroof::inline sdk::facts {

/// A function that never falls, from 0 to the largest value that its argument can take. It is
/// computed to within 1e-13 (1 + |g|), at an argument that may be off by a relative 1e-15.
struct Curve {
  std::function<double(double)> g{};
  std::vector<double> joints{};  ///< rising; g is concave between neighbours, or throughout if none
  bool convex = false;           ///< g is convex instead, and has no joints
};

/// One side of a cut: the indices of the amplitudes at which the other side is in its state 0.
using Side = std::vector<Index>;

inline Side side_of(const Cut& cut) {
  Side side(cut.rows());
  for (Index row = 0; row < cut.rows(); ++row) side[row] = cut(row, 0);
  return side;
}

/// Each subsystem against all the others.
inline std::vector<Side> single_subsystems(const Dims& dims) {
  std::vector<Side> sides;
  Index place = total_dimension(dims);
  for (const Index levels : dims) {
    place /= levels;
    Side& side = sides.emplace_back(levels);
    for (Index level = 0; level < levels; ++level) side[level] = level * place;
  }
  return sides;
}

inline constexpr const char* above_mean_name = "above-mean-linear-entropy";
inline constexpr const char* above_least_name = "above-least-linear-entropy";

/// The numbers are 1 if g is convex and else 0, then the joints and each side, each after its size.
inline Fact curve_fact(const char* name, const std::vector<Side>& sides, Curve curve) {
  Fact fact{.name = name, .numbers = {curve.convex ? 1.0 : 0.0}, .function = std::move(curve.g)};
  const auto append = [&](const auto& list) {
    fact.numbers.push_back(static_cast<double>(list.size()));
    for (const auto number : list) fact.numbers.push_back(static_cast<double>(number));
  };
  append(curve.joints);
  for (const Side& side : sides) append(side);
  return fact;
}

/// m(ψ) ≥ g(the mean of L over these cuts)
inline Fact above_mean_linear_entropy(const std::vector<Side>& sides, Curve curve) {
  return curve_fact(above_mean_name, sides, std::move(curve));
}

/// m(ψ) ≥ g(the least L of these cuts)
inline Fact above_least_linear_entropy(const std::vector<Side>& sides, Curve curve) {
  return curve_fact(above_least_name, sides, std::move(curve));
}

/// m(ψ) ≥ g(L across `cut`)
inline Fact above_linear_entropy(const Cut& cut, Curve curve) {
  return above_mean_linear_entropy({side_of(cut)}, std::move(curve));
}

/// One of the facts above, as provers and checks read it.
struct CurveFact {
  Curve curve{};
  bool least = false;  ///< g takes the least L, not the mean
  Index dimension = 1;
  std::vector<Side> sides{};

  /// Amplitude side[i] + other[j] is entry (i, j) of the coefficient matrix across that cut.
  [[nodiscard]] Side other_side(const Side& side) const {
    Side other;
    std::vector<bool> taken(dimension);
    for (Index start = 0; start < dimension; ++start) {
      if (taken[start]) continue;
      other.push_back(start);
      for (const Index offset : side) {
        if (side[0] != 0 || start + offset >= dimension || taken[start + offset]) {
          throw std::invalid_argument("a fact about the linear entropy has a side of no cut");
        }
        taken[start + offset] = true;
      }
    }
    return other;
  }

  /// The mean or the least of entropy(side).
  template <class Entropy>
  [[nodiscard]] double combined(Entropy entropy) const {
    double total = least ? 1 : 0;
    for (const Side& side : sides) {
      const double l = entropy(side);
      total = least ? std::min(total, l) : total + l;
    }
    return least ? total : total / static_cast<double>(sides.size());
  }

  /// The largest argument of g.
  [[nodiscard]] double top() const {
    return combined([&](const Side& side) {
      return 1 - 1 / static_cast<double>(std::min(std::ssize(side), dimension / std::ssize(side)));
    });
  }

  /// The argument of g for a normalised state, by the plain formula.
  [[nodiscard]] double argument(const Vector& psi) const {
    return combined([&](const Side& side) {
      const Side other = other_side(side);
      double purity = 0;
      for (const Index i : side) {
        for (const Index j : side) {
          Complex entry = 0;
          for (const Index k : other) entry += psi(i + k) * std::conj(psi(j + k));
          purity += std::norm(entry);
        }
      }
      return std::max(0.0, 1 - purity);
    });
  }
};

inline bool is_curve_fact(const Fact& fact) {
  return fact.name == above_mean_name || fact.name == above_least_name;
}

inline CurveFact read_curve_fact(const Fact& fact, Index dimension) {
  const auto require = [&](bool holds) {
    if (!holds) throw std::invalid_argument("the fact " + fact.name + " is malformed");
  };
  auto next = fact.numbers.begin();
  const auto whole_number = [&](Index least, Index most) {
    require(next != fact.numbers.end() && *next == std::floor(*next) &&
            *next >= static_cast<double>(least) && *next <= static_cast<double>(most));
    return static_cast<Index>(*next++);
  };
  CurveFact read{.curve = {.g = fact.function, .convex = whole_number(0, 1) == 1},
                 .least = fact.name == above_least_name,
                 .dimension = dimension};
  std::vector<double>& joints = read.curve.joints;
  joints.resize(whole_number(0, read.curve.convex ? 0 : fact.numbers.end() - next - 1));
  for (double& joint : joints) {
    joint = *next++;
    require(joint >= 0 && joint <= 1);
  }
  while (next != fact.numbers.end()) {
    for (Index& index : read.sides.emplace_back(whole_number(1, dimension))) {
      index = whole_number(0, dimension - 1);
    }
  }
  require(fact.function && !read.sides.empty() && std::is_sorted(joints.begin(), joints.end()));
  return read;
}

}  // namespace qroof::inline sdk::facts
