#include "engine/authoring/scaffold.hpp"

#include <fmt/core.h>

#include <map>
#include <set>
#include <string_view>

#include "engine/core/base/errors.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/io/files/files.hpp"

namespace qroof {
namespace {

namespace fs = std::filesystem;

/// The name goes unquoted into C++, CMake, YAML and the shell.
void require_plugin_name(const std::string& name) {
  constexpr std::string_view allowed =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_";
  if (name.empty() || name.size() > 64 || allowed.find(name[0]) >= allowed.find('0') ||
      name.find_first_not_of(allowed) != std::string::npos) {
    throw InputError(fmt::format(
        "'{}' cannot name a plugin: use a letter, then up to 63 letters, digits, - and _", name));
  }
  const std::set<std::string> cmake_words{
      "all",        "clean",         "depend",         "help",        "install",  "preinstall",
      "edit_cache", "rebuild_cache", "default_target", "cmake_force", "Makefile", "CMakeFiles"};
  if (cmake_words.contains(name)) {
    throw InputError(fmt::format("'{}' cannot name a plugin: CMake reserves it", name));
  }
  for (const Plugin& plugin : Registry().all()) {
    const PluginInfo& info = plugin.info();
    if (info.name != name && info.alias != name) continue;
    throw InputError(fmt::format("the name '{}' is taken by {}", name, info.file.string()));
  }
}

/// For use between double quotes.
std::string escaped_for_cmake(const std::string& text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("\\\"$;@").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

std::string replaced(std::string text, std::string_view mark, const std::string& value) {
  for (auto at = text.find(mark); at != std::string::npos;
       at = text.find(mark, at + value.size())) {
    text.replace(at, mark.size(), value);
  }
  return text;
}

std::string filled_template(const fs::path& file, const std::string& name) {
  const std::string text = read_whole_file(library_directory() / "qroof/templates" / file, 1 << 20);
  return replaced(replaced(text, "@NAME@", name), "@PACKAGE@",
                  escaped_for_cmake(library_directory() / "cmake/qroof"));
}

}  // namespace

void scaffold_plugin(PluginKind kind, const std::string& name, const fs::path& parent) {
  require_plugin_name(name);
  const fs::path own = kind_name(kind);
  std::map<std::string, std::string> files{
      {name + ".cpp", filled_template(own / "source.cpp.in", name)},
      {"pipeline.yaml", filled_template(own / "pipeline.yaml.in", name)},
      {"CMakeLists.txt", filled_template("CMakeLists.txt.in", name)}};
  if (kind == PluginKind::reader)
    files["sample.txt"] = filled_template(own / "sample.txt.in", name);

  const fs::path folder = parent / name;
  std::error_code failure;
  if (!fs::create_directory(folder, failure)) {
    const bool exists = !failure || failure == std::errc::file_exists;
    throw InputError(fmt::format("cannot create {}: {}", folder.string(),
                                 exists ? "it exists already" : failure.message()));
  }
  try {
    for (const auto& [file, text] : files) write_file_atomically(folder / file, text);
  } catch (...) {
    for (const auto& [file, text] : files) fs::remove(folder / file, failure);
    fs::remove(folder, failure);
    throw;
  }
}

}  // namespace qroof
