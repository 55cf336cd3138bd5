// The files of an output folder, other than the journal.
#pragma once

#include <filesystem>
#include <fstream>
#include <string>

#include "engine/pipeline/plan/plan.hpp"
#include "engine/pipeline/plan/yaml.hpp"

namespace qroof::pipeline {

/// Throws an InputError if it cannot.
void make_folder(const std::filesystem::path& folder);

/// Moves what another pipeline left in the folder to earlier/N, and writes the resolved pipeline.
void prepare_folder(const std::filesystem::path& folder, const Plan& plan, const Warn& warn);

/// Grows as FILE.partial, and takes its name only when it is whole.
class GrowingFile {
 public:
  explicit GrowingFile(std::filesystem::path file);

  void write(const std::string& text);
  /// Replaces the first line, and adds `ending` to each of the others.
  void widen(const std::string& first_line, const std::string& ending);
  void flush();
  void complete();

 private:
  void check() const;

  std::filesystem::path file_;
  std::filesystem::path partial_;
  std::ofstream stream_;
};

}  // namespace qroof::pipeline
