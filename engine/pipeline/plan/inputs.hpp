// The files and plugins that a pipeline names. Each is read once, so that all points of a run see
// the same data even if a file changes meanwhile.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "engine/analysis/counts/counts.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/io/states/state_file.hpp"
#include "engine/pipeline/plan/node.hpp"

namespace qroof::pipeline {

struct StoredMatrix {
  Matrix matrix;
  std::string file;       ///< as the pipeline would name it
  std::size_t index = 0;  ///< in that file
  std::string fingerprint;
  std::vector<std::string> warnings;
  Dims dims;  ///< as given, or else as the file states them; empty if neither does
  std::shared_ptr<const Counts> counts{};  ///< in place of the matrix
};

struct StoredMatrices {
  std::vector<StoredMatrix> members;
  bool from_glob = false;
  bool from_stack = false;
};

enum class Content { states, operators, counts };

struct UsedPlugin {
  Plugin plugin;
  std::string fingerprint;
};

struct UsedProvers {
  std::vector<ProverSource> sources;
  std::string fingerprints;
};

/// Safe to use from several threads. What it returns lives as long as it does.
class Inputs {
 public:
  /// Relative names start from `directory`.
  Inputs(std::filesystem::path directory, const std::vector<std::filesystem::path>& plugins);

  /// Reads what the keys `file`, `variable`, `imag`, `dims`, `index` and `reverse_qubits` select.
  const StoredMatrices& matrices(const Value& source, Content content);
  const StoredMatrix& single_matrix(const Value& source, Content content);
  [[nodiscard]] bool has_file(const std::string& name) const;
  const UsedPlugin& plugin(PluginKind kind, const std::string& name);
  /// Those named, or all if none is.
  const UsedProvers& provers(const std::vector<std::string>& names);

  /// Each plugin and file used so far, with its fingerprint.
  [[nodiscard]] Node provenance() const;

 private:
  [[nodiscard]] std::vector<std::string> matching_files(const Value& pattern) const;
  StoredMatrices read(const Value& source, Content content);
  StoredMatrix read_count_file(const std::string& file, const ReadOptions& options);

  std::filesystem::path directory_;
  Registry registry_;
  std::recursive_mutex mutex_;
  std::map<std::string, StoredMatrices> matrices_;
  std::map<std::pair<PluginKind, std::string>, UsedPlugin> plugins_;
  std::map<std::vector<std::string>, UsedProvers> provers_;
  std::map<std::string, std::string> fingerprints_;
};

}  // namespace qroof::pipeline
