// A matrix parameter may name a file. Its matrix is written out before the plugin gets it, so that
// a saved result does not depend on that file:
//
//   plugin.measure(dims, qroof::read_matrix_files(plugin.info(), {{"h", "h.npy"}}, warnings));
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/core/host/plugin.hpp"
#include "engine/core/host/registry.hpp"

namespace qroof {

/// Whether `key` is a matrix parameter of the plugin.
bool takes_matrix(const PluginInfo& info, std::string_view key);

/// Whether the value of a matrix parameter is FILE or @FILE, and no list of rows.
bool names_matrix_file(std::string_view value);

/// `settings`, with each such file replaced by its one square matrix. FILE:VARIABLE chooses among
/// the variables of a file. `registry` has the user's readers. Throws a SettingError that names the
/// file.
Settings read_matrix_files(const PluginInfo& info, Settings settings,
                           std::vector<std::string>& warnings, const Registry* registry = nullptr);

}  // namespace qroof
