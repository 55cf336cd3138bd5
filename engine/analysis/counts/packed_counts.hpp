// Counts and their model as plain arrays, which a result can carry and an archive can hold.
#pragma once

#include <string>
#include <vector>

#include "engine/analysis/counts/counts.hpp"

namespace qroof {

struct PackedCounts {
  RealVector counts{};
  RealVector background{};        ///< empty if there is none
  std::vector<Index> settings{};  ///< numbered from 0, without gaps
  bool one_rate = true;
  Matrix kets{};  ///< one a row, outcome by outcome
  std::vector<Index> ket_outcomes{};
  Matrix readout{};       ///< as `whole_readout` gives it
  std::string letters{};  ///< of all outcomes in turn, if the readout goes by them
  bool partial = false;
};

PackedCounts pack_counts(const Counts& data);

/// The same model, with numbers for labels. Throws an InputError if the arrays do not fit together.
Counts unpack_counts(const PackedCounts& packed, const Dims& dims);

}  // namespace qroof
