// The free states of a measure are the kets on which it is zero. Thresholds and proofs of zero go
// by this fact:
//
//   std::vector<qroof::Fact> declared_facts() const override {
//     return {qroof::facts::zero_on_products(cut())};
//   }
//
// Each of these says that the measure is continuous, zero on those kets, and positive on all
// others.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <qroof/measure.hpp>
#include <qroof/schmidt.hpp>
#include <stdexcept>
#include <vector>

namespace qroof::inline sdk {

/// Some subsystems, in rising order.
using Block = std::vector<Index>;
/// Blocks that hold each subsystem once.
using Partition = std::vector<Block>;

/// The index of each basis state of these subsystems, with all others in their state 0.
inline std::vector<Index> block_offsets(const Dims& dims, const Block& block) {
  std::vector<Index> offsets{0};
  for (const Index party : block) {
    Index place = 1;
    for (Index later = party + 1; later < std::ssize(dims); ++later) place *= dims[later];
    std::vector<Index> longer;
    longer.reserve(offsets.size() * dims[party]);
    for (const Index start : offsets) {
      for (Index level = 0; level < dims[party]; ++level) longer.push_back(start + level * place);
    }
    offsets = std::move(longer);
  }
  return offsets;
}

/// The kets that are a sum of `rank` products over the blocks of any one of the partitions.
struct FreeStates {
  Dims dims{};
  std::vector<Partition> partitions{};
  Index rank = 1;   ///< above 1 only for a single partition into two blocks
  Index depth = 0;  ///< the largest block that is allowed; 0 if the set is that of one cut

  /// The number of partitions grows faster than exponentially, and each needs a search.
  static constexpr Index most_partitions = 20000;

  /// Schmidt rank at most `rank` between `side` and the rest.
  static FreeStates across(const Dims& dims, Block side, Index rank = 1) {
    std::sort(side.begin(), side.end());
    Block rest;
    for (Index party = 0; party < std::ssize(dims); ++party) {
      if (!std::binary_search(side.begin(), side.end(), party)) rest.push_back(party);
    }
    return {dims, {rest < side ? Partition{rest, side} : Partition{side, rest}}, rank};
  }

  /// Products of blocks of at most `depth` subsystems. A partition that refines another is left
  /// out.
  static FreeStates up_to_depth(const Dims& dims, Index depth) {
    FreeStates free{.dims = dims, .depth = std::min(depth, std::ssize(dims))};
    Partition blocks;
    free.complete(blocks, 0);
    return free;
  }

  [[nodiscard]] Index size_of(const Block& block) const {
    Index size = 1;
    for (const Index party : block) size *= dims[party];
    return size;
  }

  [[nodiscard]] bool holds_every_ket() const {
    return std::any_of(partitions.begin(), partitions.end(), [&](const Partition& blocks) {
      return std::count_if(blocks.begin(), blocks.end(),
                           [&](const Block& block) { return size_of(block) > rank; }) <= 1;
    });
  }

 private:
  /// Places the subsystems from `party` on in every way.
  void complete(Partition& blocks, Index party) {
    // Only one block may end at half the depth or less, for two such blocks could be joined.
    Index missing = 0;
    Index most_missing = 0;
    for (const Block& block : blocks) {
      const Index short_by = std::max<Index>(0, depth / 2 + 1 - std::ssize(block));
      missing += short_by;
      most_missing = std::max(most_missing, short_by);
    }
    if (missing - most_missing > std::ssize(dims) - party) return;
    if (party == std::ssize(dims)) return keep_if_coarsest(blocks);
    for (std::size_t b = 0, count = blocks.size(); b <= count; ++b) {
      if (b == count) blocks.emplace_back();
      if (std::ssize(blocks[b]) == depth) continue;
      blocks[b].push_back(party);
      complete(blocks, party + 1);
      blocks[b].pop_back();
    }
    blocks.pop_back();
  }

  void keep_if_coarsest(const Partition& blocks) {
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      for (std::size_t c = 0; c < b; ++c) {
        if (std::ssize(blocks[b]) + std::ssize(blocks[c]) <= depth) return;
      }
    }
    if (std::ssize(partitions) == most_partitions) {
      throw std::invalid_argument("so many subsystems have too many partitions of that depth");
    }
    partitions.push_back(blocks);
  }
};

namespace facts {

inline constexpr const char* zero_across_name = "zero-up-to-schmidt-rank";
inline constexpr const char* zero_up_to_depth_name = "zero-up-to-depth";

/// The numbers are the rank, and then the amplitudes in the cut's first column.
inline Fact zero_up_to_schmidt_rank(const Cut& cut, Index rank) {
  Fact fact{.name = zero_across_name, .numbers = {static_cast<double>(rank)}};
  for (Index i = 0; i < cut.rows(); ++i) fact.numbers.push_back(static_cast<double>(cut(i, 0)));
  return fact;
}

inline Fact zero_on_products(const Cut& cut) { return zero_up_to_schmidt_rank(cut, 1); }

/// On the products of blocks of at most `depth` subsystems. At 1 they are the full products, and
/// one below the number of subsystems they are the products across any cut.
inline Fact zero_up_to_depth(Index depth) {
  return {.name = zero_up_to_depth_name, .numbers = {static_cast<double>(depth)}};
}

/// The measure is at least 1 − max |⟨φ|ψ⟩|² over its free states φ.
inline Fact above_distance_to_free_states() { return {.name = "above-distance-to-free-states"}; }

/// Nothing if the measure declares none. Throws std::invalid_argument if its fact is malformed.
inline std::optional<FreeStates> read_free_states(const std::vector<Fact>& declared,
                                                  const Dims& dims) {
  const auto d = static_cast<double>(total_dimension(dims));
  for (const Fact& fact : declared) {
    if (fact.name != zero_across_name && fact.name != zero_up_to_depth_name) continue;
    const std::vector<double>& x = fact.numbers;
    if (x.empty() || !(x[0] >= 1) || x[0] != std::floor(x[0])) {
      throw std::invalid_argument("the fact " + fact.name + " is malformed");
    }
    const auto count = static_cast<Index>(std::min(x[0], d + static_cast<double>(dims.size())));
    if (fact.name == zero_up_to_depth_name) return FreeStates::up_to_depth(dims, count);
    Block side;
    Index place = total_dimension(dims);
    for (Index party = 0; party < std::ssize(dims); ++party) {
      place /= dims[party];
      const bool moves = std::find(x.begin() + 1, x.end(), static_cast<double>(place)) != x.end();
      if (moves && dims[party] > 1) side.push_back(party);
    }
    const std::vector<Index> offsets = block_offsets(dims, side);
    if (!std::equal(
            offsets.begin(), offsets.end(), x.begin() + 1, x.end(),
            [](Index offset, double given) { return static_cast<double>(offset) == given; })) {
      throw std::invalid_argument("the fact " + fact.name + " has a side of no cut");
    }
    return FreeStates::across(dims, side, count);
  }
  return std::nullopt;
}

}  // namespace facts
}  // namespace qroof::inline sdk
