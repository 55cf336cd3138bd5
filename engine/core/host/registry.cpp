#include "engine/core/host/registry.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <set>
#include <sstream>

#include "engine/core/base/errors.hpp"
#include "engine/core/base/fork_barrier.hpp"

namespace qroof {
namespace {

namespace fs = std::filesystem;

constexpr std::array every_kind{PluginKind::measure, PluginKind::optimizer, PluginKind::prover,
                                PluginKind::reader};

bool answers_to(const PluginInfo& info, const std::string& name) {
  return info.name == name || (!name.empty() && info.alias == name);
}

/// Measures and optimizers share their names. Provers and readers have their own, so that a new
/// built-in one never takes the name of a user's plugin of another kind.
bool share_names(PluginKind a, PluginKind b) {
  return a == b || std::max(a, b) <= PluginKind::optimizer;
}

std::string name_clash(const Plugin& a, const Plugin& b, const std::string& name) {
  return fmt::format("two plugins have the name '{}': {} and {}", name, a.info().file.string(),
                     b.info().file.string());
}

// Resolved when the library loads: the loader's path may be relative to the working directory.
const fs::path engine_directory = [] {
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&answers_to), &self);
  std::error_code ignored;
  return fs::canonical(self.dli_fname, ignored).parent_path();
}();

}  // namespace

fs::path library_directory() { return engine_directory; }

fs::path builtin_directory(PluginKind kind) {
  const bool apart = kind == PluginKind::prover || kind == PluginKind::reader;
  return library_directory() / "qroof" / (apart ? kind_name(kind) + "s" : "plugins");
}

class Registry::Catalogue {
 public:
  explicit Catalogue(const std::vector<fs::path>& files) {
    const ForkBarrier barrier;
    for (const fs::path& file : files) load(file);
    const char* search_path = std::getenv("QROOF_PLUGIN_PATH");
    std::istringstream folders(search_path != nullptr ? search_path : "");
    // An empty entry does not stand for the working directory, as it does in PATH.
    for (std::string folder; std::getline(folders, folder, ':');) {
      if (!folder.empty()) scan(folder);
    }
    from_user = plugins_;
    for (const Plugin& plugin : from_user) load_builtin(plugin.info().name, plugin.info().kind);
    // A file that the user asked for by name must not lose to another in silence.
    for (const Plugin& plugin : std::vector(plugins_)) {
      const auto same = [&](const fs::path& file) {
        return fs::equivalent(file, plugin.info().file);
      };
      if (std::any_of(files.begin(), files.end(), same))
        unique(plugin.info().name, plugin.info().kind);
    }
  }

  Plugin find(const std::string& name, std::optional<PluginKind> kind) {
    const ForkBarrier barrier;
    const std::lock_guard lock(mutex_);
    std::optional<Plugin> found;
    for (const PluginKind each : every_kind) {
      if (found || kind.value_or(each) != each) continue;
      load_builtin(name, each);
      found = unique(name, each);
    }
    const std::string wanted = kind ? kind_name(*kind) : "plugin";
    if (found && (!kind || found->info().kind == *kind)) return *found;
    std::vector<std::string> names;
    for (const Plugin& plugin : sorted(kind)) names.push_back(plugin.info().name);
    std::string message = unknown_name(wanted, name, names);
    for (const std::string& problem : problems_) message += "\n  " + problem;
    throw InputError(message);
  }

  std::vector<Plugin> all(std::optional<PluginKind> kind) {
    const ForkBarrier barrier;
    const std::lock_guard lock(mutex_);
    return sorted(kind);
  }

  std::vector<std::string> problems() {
    const ForkBarrier barrier;
    const std::lock_guard lock(mutex_);
    const std::vector<Plugin> plugins = sorted(std::nullopt);
    std::vector<std::string> messages = problems_;
    for (auto a = plugins.begin(); a != plugins.end(); ++a) {
      for (auto b = a + 1; b != plugins.end(); ++b) {
        for (const std::string& name : {a->info().name, a->info().alias}) {
          if (share_names(a->info().kind, b->info().kind) && answers_to(b->info(), name))
            messages.push_back(name_clash(*a, *b, name));
        }
      }
    }
    return messages;
  }

  std::vector<Plugin> from_user;

 private:
  void load(const fs::path& file) {
    std::error_code missing;
    const fs::path identity = fs::canonical(file, missing);
    if (missing || seen_.insert(identity).second) plugins_.emplace_back(file);
  }

  void try_load(const fs::path& file) {
    try {
      load(file);
    } catch (const InputError& error) {
      problems_.emplace_back(error.what());
    }
  }

  void scan(const fs::path& folder) {
    if (!scanned_.insert(folder).second) return;
    std::error_code unreadable;
    std::set<fs::path> files;
    for (const auto& entry : fs::directory_iterator(folder, unreadable)) {
      if (entry.path().extension() == ".so") files.insert(entry.path());
    }
    if (unreadable) {
      problems_.push_back(
          fmt::format("cannot search {} for plugins: {}", folder.string(), unreadable.message()));
    }
    for (const fs::path& file : files) try_load(file);
  }

  /// A built-in plugin's file has its name, so most runs open two files and not all of them.
  void load_builtin(const std::string& name, PluginKind kind) {
    const fs::path file = builtin_directory(kind) / (name + ".so");
    std::error_code ignored;
    if (name.find('/') == std::string::npos && fs::exists(file, ignored)) return try_load(file);
    scan_builtins(kind);
  }

  void scan_builtins(std::optional<PluginKind> kind) {
    for (const PluginKind each : every_kind) {
      const fs::path folder = builtin_directory(each);
      std::error_code ignored;
      if (kind.value_or(each) == each && fs::exists(folder, ignored)) scan(folder);
    }
  }

  // NOLINTNEXTLINE(modernize-use-nodiscard)
  std::optional<Plugin> unique(const std::string& name, PluginKind kind) const {
    std::optional<Plugin> found;
    for (const Plugin& plugin : plugins_) {
      if (!share_names(plugin.info().kind, kind) || !answers_to(plugin.info(), name)) continue;
      if (found) throw InputError(name_clash(*found, plugin, name));
      found = plugin;
    }
    return found;
  }

  std::vector<Plugin> sorted(std::optional<PluginKind> kind) {
    scan_builtins(kind);
    std::vector<Plugin> plugins = plugins_;
    std::erase_if(plugins, [&](const Plugin& p) { return kind && p.info().kind != *kind; });
    std::stable_sort(plugins.begin(), plugins.end(), [](const Plugin& a, const Plugin& b) {
      return std::tie(a.info().kind, a.info().name) < std::tie(b.info().kind, b.info().name);
    });
    return plugins;
  }

  std::mutex mutex_;
  std::vector<Plugin> plugins_;
  std::set<fs::path> seen_;
  std::set<fs::path> scanned_;
  std::vector<std::string> problems_;
};

Registry::Registry(const std::vector<fs::path>& files)
    : catalogue_(std::make_shared<Catalogue>(files)) {}

Plugin Registry::measure(const std::string& name) const {
  return catalogue_->find(name, PluginKind::measure);
}

Plugin Registry::optimizer(const std::string& name) const {
  return catalogue_->find(name, PluginKind::optimizer);
}

Plugin Registry::prover(const std::string& name) const {
  return catalogue_->find(name, PluginKind::prover);
}

Plugin Registry::reader(const std::string& name) const {
  return catalogue_->find(name, PluginKind::reader);
}

Plugin Registry::find(const std::string& name) const {
  return catalogue_->find(name, std::nullopt);
}

std::vector<Plugin> Registry::all() const { return catalogue_->all(std::nullopt); }

std::vector<Plugin> Registry::all(PluginKind kind) const { return catalogue_->all(kind); }

std::vector<Plugin> Registry::user_plugins(PluginKind kind) const {
  std::vector<Plugin> plugins = catalogue_->from_user;
  std::erase_if(plugins, [&](const Plugin& plugin) { return plugin.info().kind != kind; });
  return plugins;
}

std::vector<ProverSource> Registry::provers(const std::vector<std::string>& names) const {
  std::vector<ProverSource> sources;
  sources.reserve(names.size());
  for (const std::string& name : names) sources.push_back(prover(name).prover());
  if (!names.empty()) return sources;
  for (const Plugin& plugin : all(PluginKind::prover)) sources.push_back(plugin.prover());
  return sources;
}

std::vector<std::string> Registry::problems() const { return catalogue_->problems(); }

}  // namespace qroof
