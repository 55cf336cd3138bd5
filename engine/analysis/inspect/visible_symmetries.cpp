#include "engine/analysis/inspect/visible_symmetries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "engine/states/subsystems.hpp"

namespace qroof::inspect {
namespace {

/// Above what ten saved digits leave, and far below any noise of a measurement.
constexpr double symmetry_tolerance = 1e-9;

/// Whether `defect(i, j)` vanishes for every entry.
bool vanishes(Index d, const std::function<Complex(Index, Index)>& defect) {
  for (Index j = 0; j < d; ++j) {
    for (Index i = 0; i < d; ++i) {
      if (std::norm(defect(i, j)) > symmetry_tolerance * symmetry_tolerance) return false;
    }
  }
  return true;
}

bool is_invariant(const Matrix& rho, const Dims& dims, const std::vector<Index>& order) {
  for (std::size_t n = 0; n < dims.size(); ++n) {
    if (dims[order[n]] != dims[n]) return false;
  }
  const std::vector<Index> to = basis_offsets(dims, order);
  return vanishes(rho.rows(), [&](Index i, Index j) { return rho(i, j) - rho(to[i], to[j]); });
}

void add_permutations(const Matrix& rho, const Dims& dims, std::vector<std::string>& found) {
  const Index parties = std::ssize(dims);
  std::vector<Index> identity(parties);
  std::iota(identity.begin(), identity.end(), 0);
  // Swaps that share a subsystem give every permutation of theirs, so they fall into classes.
  std::vector<bool> is_placed(parties);
  for (Index first = 0; first < parties; ++first) {
    std::vector<Index> members{first};
    for (Index other = first + 1; other < parties && !is_placed[first]; ++other) {
      std::vector<Index> order = identity;
      std::swap(order[first], order[other]);
      if (is_placed[other] || !is_invariant(rho, dims, order)) continue;
      members.push_back(other);
      is_placed[other] = true;
    }
    if (members.size() < 2) continue;
    found.push_back(fmt::format("permutations of subsystems {}", fmt::join(members, ",")));
    if (std::ssize(members) == parties) return;
  }
  if (parties < 3) return;
  std::vector<Index> shifted = identity;
  std::rotate(shifted.begin(), shifted.begin() + 1, shifted.end());
  if (is_invariant(rho, dims, shifted)) found.emplace_back("cyclic shift of the subsystems");
  if (parties > 3 && is_invariant(rho, dims, {identity.rbegin(), identity.rend()})) {
    found.emplace_back("reversal of the subsystems");
  }
}

/// The sum of the digits of each basis state.
std::vector<Index> excitation_numbers(const Dims& dims, Index d) {
  std::vector<Index> numbers(d);
  for (Index i = 0; i < d; ++i) {
    Index rest = i;
    for (auto level = dims.rbegin(); level != dims.rend(); rest /= *level++)
      numbers[i] += rest % *level;
  }
  return numbers;
}

/// U⊗…⊗U leaves ρ alone for every U if ρ commutes with each Σₖ |a⟩⟨a+1|ₖ, and so with its adjoint.
bool has_collective_symmetry(const Matrix& rho, const Dims& dims) {
  const Index levels = dims[0];
  if (std::count(dims.begin(), dims.end(), levels) != std::ssize(dims)) return false;
  for (Index a = 0; a + 1 < levels; ++a) {
    const auto commutator = [&](Index i, Index j) {
      Complex sum = 0;
      for (Index place = 1; place < rho.rows(); place *= levels) {
        if (i / place % levels == a) sum += rho(i + place, j);
        if (j / place % levels == a + 1) sum -= rho(i, j - place);
      }
      return sum;
    };
    if (!vanishes(rho.rows(), commutator)) return false;
  }
  return true;
}

}  // namespace

std::vector<std::string> visible_symmetries(const Matrix& rho, const Dims& dims) {
  const Index d = rho.rows();
  const auto lives_where = [&](auto allowed) {
    return vanishes(d, [&](Index i, Index j) { return allowed(i, j) ? 0 : rho(i, j); });
  };
  std::vector<std::string> found;
  if (vanishes(d, [&](Index i, Index j) { return rho(i, j).imag(); })) {
    found.emplace_back("real entries");
  }
  if (lives_where(std::equal_to<>())) {
    found.emplace_back("diagonal");
  } else if (d > 2 && lives_where([d](Index i, Index j) { return i == j || i + j == d - 1; })) {
    found.emplace_back("X shape");
  }
  if (dims.size() < 2) return found;

  const std::vector<Index> number = excitation_numbers(dims, d);
  if (lives_where([&](Index i, Index j) { return number[i] == number[j]; })) {
    found.emplace_back("conserved excitation number");
  } else if (lives_where([&](Index i, Index j) { return (number[i] - number[j]) % 2 == 0; })) {
    found.emplace_back("conserved parity");
  }
  add_permutations(rho, dims, found);
  if (has_collective_symmetry(rho, dims)) found.emplace_back("collective rotations");
  return found;
}

}  // namespace qroof::inspect
