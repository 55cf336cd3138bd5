// The keys of the family `thermal`.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "engine/core/base/machine.hpp"
#include "engine/states/described/operator_terms.hpp"
#include "engine/states/ensemble.hpp"
#include "engine/states/families.hpp"
#include "engine/states/thermal.hpp"

namespace qroof::described {
namespace {

double dimension_of(const Dims& dims) {
  return std::accumulate(dims.begin(), dims.end(), 1.0, std::multiplies<>());
}

Index levels_of_spin(const Value& spin) {
  const double levels = 2 * spin.real(0.5, max_built_dimension) + 1;
  if (levels != std::round(levels)) spin.fail("a spin is a multiple of 1/2");
  return static_cast<Index>(levels);
}

/// Empty if the terms alone must tell. `dims` that only group equal sites are no sites.
Dims given_sites(const Value& state, const HamiltonianTerms& terms, MatrixFiles& files) {
  const std::optional<Value> n = state.find("n");
  const std::optional<Value> spin = state.find("spin");
  Dims dims = state.find("dims") ? state.at("dims").integers(1) : Dims();
  if (!n) {
    if (spin) spin->fail("'spin' needs 'n', the number of spins");
    const bool group_qubits =
        terms.have_pauli_strings() && terms.implied_dims(files).size() != dims.size();
    return terms.need_sites() && !group_qubits ? dims : Dims();
  }
  constexpr double most_sites = 1000;
  Dims equal(n->integer(1, most_sites), spin ? levels_of_spin(*spin) : 2);
  const bool differ = dims.size() == equal.size() && dimension_of(dims) != dimension_of(equal);
  return differ && !spin ? dims : equal;
}

void require_room_for_levels(const Value& state, const Dims& sites, std::optional<Index> count) {
  const Value size = state.find("n").value_or(state.find("dims").value_or(state));
  const double d = dimension_of(sites);
  if (d > states::max_ket_dimension) {
    size.fail(fmt::format("the dimension {} is above the limit of {}", d,
                          count ? states::max_ket_dimension : max_built_dimension));
  }
  if (d <= max_built_dimension) return;
  if (!count) {
    size.fail(
        fmt::format("the dimension {} is above the limit of {}; a larger system needs "
                    "temperature 0, or 'levels' to keep only its lowest states",
                    d, max_built_dimension));
  }
  if (*count > states::max_sparse_levels) {
    state.at("levels").fail(fmt::format("above dimension {}, at most {} levels can be found",
                                        max_built_dimension, states::max_sparse_levels));
  }
  const double bytes = states::bytes_for_sparse_levels(static_cast<Index>(d), *count);
  if (bytes > usable_memory()) {
    size.fail(fmt::format("the levels would need about {:.2g} GB of memory, and there are {:.2g}",
                          1e-9 * bytes, 1e-9 * usable_memory()));
  }
}

}  // namespace

Recipe read_thermal_state(const Value& state, MatrixFiles& files) {
  const HamiltonianTerms terms(state.at("hamiltonian"));
  const std::optional<Value> levels = state.find("levels");
  const double temperature =
      levels && !state.find("temperature") ? Value::unbounded : state.at("temperature").real(0);
  std::optional<Index> count;
  if (temperature == 0) count = 1;
  if (levels) count = std::min(levels->integer(1), count.value_or(states::max_ket_dimension));

  Recipe recipe{.dims = given_sites(state, terms, files)};
  const bool matrices_alone = recipe.dims.empty() && !terms.have_pauli_strings();
  if (matrices_alone && terms.need_sites()) {
    state.at("hamiltonian").fail("terms on sites need 'n', the number of sites, or their 'dims'");
  }
  const Dims sites = recipe.dims.empty() ? terms.implied_dims(files) : recipe.dims;
  if (!matrices_alone) {
    recipe.dims = sites;
    require_room_for_levels(state, sites, count);
  }
  recipe.dimension = total_dimension(sites);
  if (levels) (void)levels->integer(1, static_cast<double>(recipe.dimension));
  states::OperatorSum h = terms.sum(sites, files, recipe);

  if (!count) {
    recipe.build = [h = std::move(h), temperature](Warnings&) {
      return thermal_state(h.matrix(), temperature);
    };
    return recipe;
  }
  recipe.hold_by_kets(
      [h = std::move(h), temperature, count = *count, recent = &files.levels](Warnings& warnings) {
        const std::shared_ptr<const states::Levels> lowest = recent->lowest(h, count);
        const Index found = lowest->energies.size();
        if (temperature > 0 && found > count) {
          warnings.push_back(
              fmt::format("'levels' is {}, but the last level is degenerate and was kept whole: {} "
                          "states are mixed",
                          count, found));
        }
        return states::kets_of({.values = lowest->boltzmann_weights(temperature),
                                .vectors = lowest->kets,
                                .warnings = {}});
      });
  return recipe;
}

}  // namespace qroof::described
