#include "engine/io/states/matrix_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "engine/core/base/errors.hpp"
#include "engine/core/host/arguments.hpp"
#include "engine/io/states/state_file.hpp"

namespace qroof {
namespace {

Matrix referenced_matrix(std::string name, std::vector<std::string>& warnings,
                         const Registry* registry) {
  if (name.starts_with('@')) name.erase(0, 1);
  ReadOptions options{.operators = true, .registry = registry};
  std::error_code ignored;
  const std::size_t colon = name.rfind(':');
  if (colon != std::string::npos && !std::filesystem::exists(name, ignored)) {
    options.variable = name.substr(colon + 1);
    name.resize(colon);
  }
  try {
    const StateFile file = read_states(name, options);
    if (file.states.size() != 1) {
      throw InputError(
          fmt::format("{} holds {} matrices where one is needed", name, file.states.size()));
    }
    warnings.insert(warnings.end(), file.warnings.begin(), file.warnings.end());
    return file.states[0];
  } catch (const InputError& error) {
    // The option that the message advises is for the file of the state.
    std::string message = error.what();
    const std::string option = option_name("variable");
    const std::size_t advice = message.rfind("with " + option);
    if (advice == std::string::npos) throw;
    throw InputError(message.replace(advice + 5, option.size(), name + ":VARIABLE"));
  }
}

}  // namespace

bool takes_matrix(const PluginInfo& info, std::string_view key) {
  return std::any_of(info.parameters.begin(), info.parameters.end(),
                     [&](const Parameter& p) { return p.name == key && p.type == Type::matrix; });
}

bool names_matrix_file(std::string_view value) {
  const std::size_t first = value.find_first_not_of(" \t\r\n");
  return first != std::string_view::npos && value[first] != '[';
}

Settings read_matrix_files(const PluginInfo& info, Settings settings,
                           std::vector<std::string>& warnings, const Registry* registry) {
  for (auto& [key, value] : settings) {
    if (!takes_matrix(info, key) || !names_matrix_file(value)) continue;
    try {
      value = matrix_setting(referenced_matrix(value, warnings, registry));
    } catch (const InputError& error) {
      throw SettingError(key, fmt::format("'{}' must be a list of rows or a file of one matrix: {}",
                                          key, error.what()));
    }
  }
  return settings;
}

}  // namespace qroof
