// Reads an archive that `save_result` wrote, in any released format.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/host/registry.hpp"
#include "engine/core/roof/reduction.hpp"
#include "engine/core/roof/verify.hpp"
#include "engine/io/files/npz.hpp"

namespace qroof::io {

/// The entries, with their shapes checked. Each fault is an InputError that names the file.
class SavedResult {
 public:
  explicit SavedResult(const std::filesystem::path& file);

  [[nodiscard]] MeasureSource measure(const Registry& registry) const;
  [[noreturn]] void refuse(const std::string& cause) const;

  NpzReader archive;
  Claims claims;  ///< `factors` has the input and its options, if they were saved
  std::optional<Group> group;
  std::vector<std::string> warnings;

 private:
  [[nodiscard]] Matrix matrix(const char* name, Index rows, Index cols) const;
  [[nodiscard]] std::optional<double> real_if_saved(const char* name) const;
  [[nodiscard]] bool flag(const char* name) const;
  void read_state(bool factored);
  void read_input();
  void read_claims();
  void read_group();
  void read_proof();

  std::string file_;
};

}  // namespace qroof::io
