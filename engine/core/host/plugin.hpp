// One loaded plugin, and what it makes:
//
//   const qroof::Plugin plugin("my-measure.so");
//   const qroof::MeasureSource source = plugin.measure({3, 3}, {{"alpha", "2"}});
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <qroof/measure.hpp>
#include <qroof/optimizer.hpp>
#include <qroof/prover.hpp>
#include <string>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof {

/// Parameter values as a user types them: "2.5", "true", "[0, 1]" or "0,1".
using Settings = std::map<std::string, std::string>;

/// Makes one instance of a measure for each thread. It keeps its plugin loaded.
struct MeasureSource {
  std::string name{};
  std::string label{};  ///< opens a message about it, and names its file
  Dims dims{};
  Settings settings{};  ///< every parameter, with defaults filled in
  bool nonnegative = false;
  bool finite_differences = false;
  std::function<std::unique_ptr<Measure>()> make{};
  bool local_unitary_invariant = false;
  /// If set, a solve first gives it the eigenvectors of ρ as columns. It throws, or gives warnings.
  std::function<std::vector<std::string>(const Matrix& range)> check{};
};

/// Makes one instance of an optimizer for each thread. It keeps its plugin loaded.
struct OptimizerSource {
  std::string name{};
  std::string label{};            ///< opens a message about it, and names its file
  StopCriteria stop{};            ///< for each descent
  bool tolerances_given = false;  ///< if not, refinement sets them from its accuracy
  std::function<std::unique_ptr<Optimizer>()> make{};
};

/// Makes instances of a prover. It keeps its plugin loaded.
struct ProverSource {
  std::string name{};
  std::string label{};  ///< opens a message about it, and names its file
  std::function<std::unique_ptr<Prover>()> make{};
};

enum class PluginKind { measure, optimizer, prover, reader };

/// "measure", "optimizer", "prover" or "reader".
std::string kind_name(PluginKind kind);

struct PluginInfo {
  PluginKind kind = PluginKind::measure;
  std::filesystem::path file;
  std::string name;
  std::string alias;
  std::string summary;
  std::string description;
  std::vector<Parameter> parameters;  ///< an optimizer's end with the four stop criteria
  Systems systems = Systems::two_equal;
  bool nonnegative = false;
  bool local_unitary_invariant = false;
  bool finite_differences = false;
};

struct LoadedLibrary;

/// Cheap to copy, and safe to use from several threads.
class Plugin {
 public:
  /// Throws an InputError that names the file if it is no usable plugin.
  explicit Plugin(const std::filesystem::path& file);

  [[nodiscard]] const PluginInfo& info() const;

  /// `given` if it multiplies to `dimension`; if it is empty, the dims that this measure assumes.
  [[nodiscard]] Dims resolve_dims(Index dimension, const Dims& given) const;

  /// These throw a SettingError for a bad parameter, and an InputError if the plugin refuses.
  [[nodiscard]] MeasureSource measure(const Dims& dims, const Settings& settings = {}) const;
  [[nodiscard]] OptimizerSource optimizer(const Settings& settings = {}) const;
  [[nodiscard]] ProverSource prover(const Settings& settings = {}) const;

  /// A table of the boundary by its name, or null. It lives as long as a copy of this object.
  [[nodiscard]] const void* find_table(const char* name) const;

 private:
  std::shared_ptr<const LoadedLibrary> library_;
};

}  // namespace qroof
