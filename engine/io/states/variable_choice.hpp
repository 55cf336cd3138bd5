// Finds the state among the variables of a file.
#pragma once

#include <string>

#include "engine/io/files/formats.hpp"
#include "engine/io/states/file_variables.hpp"

namespace qroof::io {

struct Choice {
  std::string name{};
  SharedArray array{};
};

/// The variable called `wanted` or, if that is empty, the only one that can be a state of that
/// dimension (0 if unknown). Throws an InputError if another could be meant as well.
Choice choose_variable(const FileVariables& variables, const std::string& wanted, Index dimension,
                       Warnings& warnings);

}  // namespace qroof::io
