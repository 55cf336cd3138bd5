// Reads the counts of a tomography, however they were saved:
//
//   for (const qroof::Counts& counts : qroof::read_count_groups("coincidences.csv")) …
//
// Every column, key, sheet and row is either understood or named in the options. Otherwise the file
// is refused, with the option that would settle it.
#pragma once

#include <filesystem>
#include <qroof/file_content.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "engine/analysis/counts/counts.hpp"
#include "engine/core/host/registry.hpp"

namespace qroof {

struct CountFileOptions {
  std::string variable{};              ///< the sheet, or the array of counts, if only one is wanted
  const Registry* registry = nullptr;  ///< for its readers; by default, a new one
  std::vector<std::string> columns{};  ///< each "ROLE=NAME"
  /// A file with the labels or the operators, or the configuration of the Kwiat library.
  std::filesystem::path settings{};
  bool reverse_bits = false;  ///< an outcome's bits run against the letters of its setting
  double window = 0;          ///< of coincidences, in nanoseconds; 0 to take the file's, if any
};

/// One for each state in the file, with a label if there are several. The first has the warnings.
/// Throws an InputError that names the file, the place and the cause.
std::vector<Counts> read_count_groups(const std::filesystem::path& file,
                                      const CountFileOptions& options = {});

/// The same, for a file of one state.
Counts read_counts(const std::filesystem::path& file, const CountFileOptions& options = {});

/// The same, for what a file would hold: JSON or a table as text, or named arrays.
std::vector<Counts> count_groups_in_text(std::string_view text,
                                         const CountFileOptions& options = {});
std::vector<Counts> count_groups_in_arrays(const Variables& variables,
                                           const CountFileOptions& options = {});

/// What was made of a file of counts, as far as the reading got.
struct CountInspection {
  struct Column {
    std::string table;  ///< the sheet or the array, if the file has several
    std::string name;
    std::string role;
  };
  struct Group {
    std::string label;
    Dims dims;
    Index settings;
    Index outcomes;
    double counts;
    double accidentals;
  };

  std::string file{};
  std::string reader{};
  std::vector<Column> columns{};
  std::vector<Group> groups{};
  std::vector<std::string> warnings{};
  std::string problem{};  ///< why the file would be refused
};

/// Throws an InputError that names the file if not even its columns can be listed.
CountInspection inspect_counts(const std::filesystem::path& file, const CountFileOptions& options);

/// One JSON object, in a list as for states.
std::vector<std::string> inspection_json(const CountInspection& inspection);

}  // namespace qroof
