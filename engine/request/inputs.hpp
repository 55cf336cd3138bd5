// The files and plugins that requests name. Each is read once, so that all points of a run see the
// same data even if a file changes meanwhile.
#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <qroof/file_content.hpp>
#include <string>
#include <vector>

#include "engine/core/host/registry.hpp"
#include "engine/request/options.hpp"
#include "engine/states/described/recipe.hpp"

namespace qroof::request {

struct StoredMatrices {
  std::vector<StoredMatrix> members;
  bool from_glob = false;
  bool from_stack = false;
};

struct UsedPlugin {
  Plugin plugin;
  std::string fingerprint;
};

struct UsedProvers {
  std::vector<ProverSource> sources;
  std::string fingerprints;
};

/// Counts that a program holds, as JSON text or else as named arrays.
struct CountsInMemory {
  std::string json{};
  Variables arrays{};
};

/// Safe to use from several threads. What it returns lives as long as it does.
class Inputs : public MatrixFiles {
 public:
  /// Relative names start from `directory`. Fingerprints take time, and are empty unless wanted.
  explicit Inputs(Registry registry, std::filesystem::path directory = {},
                  bool with_fingerprints = false);

  /// What `file`, `index` and the options of reading select: matrices, or counts.
  const StoredMatrices& states(const Value& source) { return matrices(source, false); }
  const std::vector<StoredMatrix>& operators(const Value& source) override {
    return matrices(source, true).members;
  }
  /// The matrix in the file that a plugin's parameter names, written out in `label`.
  const StoredMatrix& matrix_parameter(const PluginInfo& plugin, const Value& parameter);
  const UsedPlugin& plugin(PluginKind kind, const std::string& name);
  /// Those named, or all if none is.
  const UsedProvers& provers(const std::vector<std::string>& names);
  /// Of the bytes of a file.
  std::string fingerprint(const Value& file);

  [[nodiscard]] const Registry& registry() const { return registry_; }
  /// Before any option is applied.
  [[nodiscard]] Choices no_choices() const;
  /// Each plugin and file used so far, with its fingerprint.
  [[nodiscard]] Node provenance() const;

  std::optional<CountsInMemory> counts_in_memory;  ///< for a state with `counts` and no `file`

 private:
  const StoredMatrices& matrices(const Value& source, bool operators);
  [[nodiscard]] std::vector<std::string> matching_files(const Value& pattern) const;
  StoredMatrices read(const Value& source, bool operators);

  Registry registry_;
  std::filesystem::path directory_;
  bool with_fingerprints_;
  std::recursive_mutex mutex_;
  std::map<std::string, StoredMatrices> matrices_;
  std::map<std::string, StoredMatrix> parameters_;
  std::map<std::pair<PluginKind, std::string>, UsedPlugin> plugins_;
  std::map<std::vector<std::string>, UsedProvers> provers_;
  std::map<std::string, std::string> fingerprints_;
};

}  // namespace qroof::request
