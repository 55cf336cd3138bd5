// Real and imaginary parts that were saved apart.
#pragma once

#include <string>

#include "engine/io/files/formats.hpp"
#include "engine/io/states/file_variables.hpp"

namespace qroof::io {

/// real + i imag. Throws an InputError unless both are real, of one shape and in one basis order.
Array join_parts(const Array& real, const Array& imag);

/// Adds "rho" for each pair like "rho_re" and "rho_im".
void join_parts_by_name(FileVariables& variables);

/// Adds the sum of each real antisymmetric matrix and the symmetric one beside it, and of two real
/// vectors that are normalised only together, whatever they are called.
void join_parts_by_content(FileVariables& variables, const std::string& wanted);

}  // namespace qroof::io
