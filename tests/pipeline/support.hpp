#pragma once

#include <nlohmann/json.hpp>
#include <sstream>
#include <string>
#include <vector>

#include "engine/core/base/errors.hpp"
#include "engine/io/files/npy.hpp"
#include "engine/pipeline/run.hpp"
#include "engine/pipeline/spelling.hpp"
#include "tests/support/process.hpp"

namespace qroof::test {

using Json = nlohmann::json;
using Rows = std::vector<Json>;

struct Study {
  Rows rows;
  std::vector<std::string> warnings;
  std::string table;
  RunOutcome outcome;

  [[nodiscard]] double value(std::size_t row = 0) const { return rows.at(row).at("value"); }
};

inline Study run_file(const std::filesystem::path& file, RunOptions options = {}) {
  set_option_spelling([](std::string_view key, bool is_switch) {
    return pipeline::KeySpelling::of(key, is_switch).value_or("--" + std::string(key));
  });
  Study study;
  options.on_row = [&](const std::string& row) { study.rows.push_back(Json::parse(row)); };
  options.on_warning = [&](const std::string& warning) { study.warnings.push_back(warning); };
  options.on_table = [&](const std::string& text) { study.table += text; };
  study.outcome = run_pipeline(file, options);
  return study;
}

/// A pipeline of one experiment with these keys, separated by commas.
inline std::string one_experiment(const std::string& keys) {
  return "experiments:\n  - {" + keys + "}\n";
}

inline Study run_keys(const std::string& keys, const RunOptions& options = {},
                      const Scratch& folder = Scratch()) {
  return run_file(folder.write("study.yaml", one_experiment(keys)), options);
}

/// The message of the InputError that a pipeline gets, without the folder's name.
inline std::string refusal(const std::string& yaml, const RunOptions& options = {},
                           const Scratch& folder = Scratch()) {
  try {
    run_file(folder.write("study.yaml", yaml), options);
  } catch (const InputError& error) {
    const std::string message = error.what();
    const std::string prefix = folder.path().string() + "/";
    return message.starts_with(prefix) ? message.substr(prefix.size()) : message;
  }
  return "accepted";
}

inline std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

/// The rows of a JSON-lines text, without the one field that differs from run to run.
inline std::string without_seconds(const std::string& text) {
  std::string rows;
  for (const std::string& line : lines_of(text)) {
    Json row = Json::parse(line);
    row.erase("seconds");
    rows += row.dump() + "\n";
  }
  return rows;
}

inline void write_array(const Scratch& folder, const std::string& name, const formats::Shape& shape,
                        const std::vector<double>& numbers) {
  const auto* bytes = reinterpret_cast<const char*>(numbers.data());
  folder.write(name, io::write_npy("f8", shape, {bytes, numbers.size() * sizeof(double)}));
}

/// Two-qubit Werner states with these concurrences. Above 1 the matrix is not positive.
inline void write_werner_stack(const Scratch& folder, const std::string& name,
                               const std::vector<double>& concurrences) {
  std::vector<double> numbers;
  for (const double c : concurrences) {
    const double a = (1 - c) / 6;
    const double b = (2 + c) / 6;
    numbers.insert(numbers.end(), {a, 0, 0, 0, 0, b, a - b, 0, 0, a - b, b, 0, 0, 0, 0, a});
  }
  write_array(folder, name, {std::ssize(concurrences), 4, 4}, numbers);
}

inline std::filesystem::path config(const std::string& name) {
  return std::filesystem::path(QROOF_SOURCE_DIR) / "configs" / name;
}

}  // namespace qroof::test
