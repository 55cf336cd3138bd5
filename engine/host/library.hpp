// Opens a shared object and checks its entry table.
#pragma once

#include <qroof/abi.h>

#include <boost/dll/shared_library.hpp>
#include <filesystem>

#include "engine/host/plugin.hpp"

namespace qroof {

struct LoadedLibrary {
  /// Throws an InputError that names the file.
  explicit LoadedLibrary(const std::filesystem::path& file);

  /// "measure 'NAME' (FILE)", to open a message with.
  [[nodiscard]] std::string label() const;

  boost::dll::shared_library object;
  const qroof_plugin* table = nullptr;
  PluginInfo info;
};

}  // namespace qroof
