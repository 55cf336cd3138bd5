// The variables of a file, and those that several of them make together.
#pragma once

#include <qroof/formats/array.hpp>
#include <string>
#include <vector>

#include "engine/io/files/formats.hpp"

namespace qroof::io {

struct FileVariable : Variable {
  bool is_part = false;   ///< of another variable, and so read alone only if asked for by name
  std::string warning{};  ///< for whoever takes it
};

using FileVariables = std::vector<FileVariable>;

/// Makes the names unique, and adds the stacks of cells, tables of Pauli expectations that were
/// saved one by one, and the sums of real and imaginary parts. `wanted` is a name, or empty; it
/// only saves looking at other variables.
FileVariables complete_variables(Variables variables, const std::string& wanted);

/// Only makes the names unique, and adds the stacks of cells.
FileVariables stacked_variables(Variables variables);

/// "runs.2.rho" from HDF5's "/runs/2/rho".
std::string dotted_name(std::string_view path);

/// "rho" from "fit.rho".
std::string_view last_name(std::string_view name);

/// The number of characters that two names share at their start and at their end.
std::size_t likeness(std::string_view a, std::string_view b);

}  // namespace qroof::io
