// States that are given by their kets, one a row, with or without a list of weights.
#pragma once

#include <string>
#include <vector>

#include "engine/core/base/types.hpp"
#include "engine/io/files/formats.hpp"
#include "engine/io/states/file_variables.hpp"
#include "engine/io/states/layouts.hpp"

namespace qroof::io {

/// The variable whose name says that it holds kets, or the only one that can. Empty if there are no
/// numbers at all. Throws an InputError if several could be meant.
std::string kets_variable(const FileVariables& variables);

/// The weights that stand beside the variable `kets`; empty if none do.
std::vector<Complex> weights_beside(const FileVariables& variables, const std::string& kets,
                                    Warnings& warnings);

/// All kets of the array as one stack. If that has two axes, the first counts ensembles and the
/// second their kets. `dimension` and `weight_count` are 0 if unknown.
Layout ensemble_layout(const SharedArray& array, Index dimension, Index weight_count,
                       Warnings& warnings);

/// Each ensemble of `ket_count` successive columns, as rows times the roots of their weights. There
/// is no weight, one for each ket of an ensemble, or one for each ket of all.
std::vector<Matrix> weighted_rows(const std::vector<Matrix>& kets, Index ket_count,
                                  const std::vector<Complex>& weights);

/// The same for kets that a program holds, which are read as those of a file would be.
Matrix ensemble_rows(const Matrix& kets, const std::vector<Complex>& weights, const Dims& dims,
                     Warnings& warnings);

}  // namespace qroof::io
