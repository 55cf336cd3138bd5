// Files of a few expectation values: a table with rows of Pauli string, mean and perhaps error, a
// JSON object of strings, or the arrays `means`, `operators` or `kets`, `errors` and `dims`.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "engine/analysis/partial/expectations.hpp"

namespace qroof {

class Registry;

/// `sheet` chooses among those of a workbook. Throws an InputError that names the file.
Expectations read_expectations(const std::filesystem::path& file,
                               const Registry* registry = nullptr, const std::string& sheet = "");

/// "XZ", "-xz" or "+X_Z", with I or _ for the identity. Nothing if it is no such string.
std::optional<PauliTerm> signed_pauli_string(std::string_view text);

}  // namespace qroof
