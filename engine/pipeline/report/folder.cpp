#include "engine/pipeline/report/folder.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <iterator>
#include <system_error>

#include "engine/io/files/files.hpp"
#include "engine/pipeline/plan/yaml.hpp"

namespace qroof::pipeline {
namespace {

namespace fs = std::filesystem;

constexpr const char* resolved_name = "pipeline.resolved.yaml";

void move_file(const fs::path& from, const fs::path& to) {
  std::error_code failure;
  fs::rename(from, to, failure);
  if (failure) {
    throw ComputeError(
        fmt::format("cannot move {} to {}: {}", from.string(), to.string(), failure.message()));
  }
}

/// The resolved pipeline is last, so that a move that was cut short is taken up again.
std::vector<fs::path> results_in(const fs::path& folder) {
  std::vector<fs::path> names;
  std::error_code missing;
  for (const auto& entry : fs::directory_iterator(folder / "plots", missing)) {
    const std::string name = entry.path().filename().string();
    const std::size_t digits = name.find_first_not_of("0123456789");
    if (name.ends_with(".svg") && digits >= 2 && name[digits] == '-') {
      names.push_back(fs::path("plots") / name);
    }
  }
  for (const char* name : {"results.csv", "results.jsonl", "results.csv.partial",
                           "results.jsonl.partial", "summary.csv", "report.html", resolved_name}) {
    if (fs::exists(folder / name, missing)) names.emplace_back(name);
  }
  return names;
}

}  // namespace

void make_folder(const fs::path& folder) {
  std::error_code failure;
  fs::create_directories(folder, failure);
  if (failure) {
    throw InputError(
        fmt::format("cannot make the folder {}: {}", folder.string(), failure.message()));
  }
}

void prepare_folder(const fs::path& folder, const Plan& plan, const Warn& warn) {
  if (plan.saves_decompositions()) make_folder(folder / "decompositions");
  const std::string resolved = yaml_document(plan.resolved());
  std::ifstream before(folder / resolved_name, std::ios::binary);
  if (std::string(std::istreambuf_iterator<char>(before), {}) == resolved) return;

  const std::vector<fs::path> names = results_in(folder);
  if (!names.empty()) {
    int number = 1;
    std::error_code ignored;
    while (fs::exists(folder / "earlier" / std::to_string(number), ignored)) ++number;
    const fs::path archive = folder / "earlier" / std::to_string(number);
    for (const fs::path& name : names) {
      make_folder((archive / name).parent_path());
      move_file(folder / name, archive / name);
    }
    warn("the pipeline or its inputs have changed; the earlier results are now in " +
         archive.string());
  }
  write_file_atomically(folder / resolved_name, resolved);
}

GrowingFile::GrowingFile(fs::path file)
    : file_(std::move(file)),
      partial_(file_.string() + ".partial"),
      stream_(partial_, std::ios::binary) {
  check();
}

void GrowingFile::check() const {
  if (stream_) return;
  throw ComputeError(fmt::format("cannot write {}: {}", partial_.string(),
                                 std::generic_category().message(errno)));
}

void GrowingFile::write(const std::string& text) {
  stream_ << text;
  check();
}

void GrowingFile::widen(const std::string& first_line, const std::string& ending) {
  stream_.close();
  check();
  const fs::path narrow = partial_.string() + ".old";
  move_file(partial_, narrow);
  stream_.open(partial_, std::ios::binary);
  write(first_line);
  {
    std::ifstream lines(narrow, std::ios::binary);
    std::string line;
    for (std::getline(lines, line); std::getline(lines, line);) stream_ << line << ending << '\n';
    if (!lines.eof()) throw ComputeError("cannot read " + narrow.string());
  }
  std::error_code ignored;
  fs::remove(narrow, ignored);
  check();
}

void GrowingFile::flush() {
  stream_.flush();
  check();
}

void GrowingFile::complete() {
  stream_.close();
  check();
  move_file(partial_, file_);
}

}  // namespace qroof::pipeline
