// Finds plugins by name:
//
//   const qroof::Registry registry;
//   const qroof::MeasureSource entropy = registry.measure("entropy").measure({3, 3});
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "engine/host/plugin.hpp"

namespace qroof {

inline constexpr const char* default_optimizer = "lbfgs";

/// The folder of the engine's own binary. The built-in plugins are in qroof/plugins below it.
std::filesystem::path library_directory();

/// Safe to use from several threads.
class Registry {
 public:
  /// Looks in `files`, then in QROOF_PLUGIN_PATH, then among the built-in plugins. A broken file
  /// in `files` is an InputError; one on the search path is only listed in `problems`.
  explicit Registry(const std::vector<std::filesystem::path>& files = {});

  /// These throw an InputError if no plugin has the name, or if two have.
  [[nodiscard]] Plugin measure(const std::string& name) const;
  [[nodiscard]] Plugin optimizer(const std::string& name = default_optimizer) const;
  [[nodiscard]] Plugin find(const std::string& name) const;

  /// Measures first, each kind by name.
  [[nodiscard]] std::vector<Plugin> all() const;

  /// Files that did not load and names that are taken twice, a message each.
  [[nodiscard]] std::vector<std::string> problems() const;

 private:
  class Catalogue;
  std::shared_ptr<Catalogue> catalogue_;
};

}  // namespace qroof
