// The steps of read_states, for those who want to show them.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "engine/io/files/formats.hpp"
#include "engine/io/readers/unpacking.hpp"
#include "engine/io/states/file_variables.hpp"
#include "engine/io/states/state_file.hpp"

namespace qroof::io {

/// Throws an InputError that names the file.
std::shared_ptr<Source> open_source(const std::filesystem::path& file, Index dimension,
                                    const std::string& wanted = "");

/// Without a registry, those of QROOF_PLUGIN_PATH and the built-in ones.
FindReader readers_of(const Registry* registry);

/// 0 if unknown. Dims that make no sense are for the solver to refuse.
Index expected_dimension(const Dims& dims);

/// Qubits if they fit, or else two equal parties, or else one system.
Dims assumed_dims(Index dimension);

struct ReadingReport {
  struct Entry {
    std::string name;
    Shape shape;
    std::string problem;  ///< why it gives no numbers
  };

  std::string reader{};
  std::vector<Entry> variables{};  ///< without the members of stacks and sums
  std::string taken{};
  std::string arrangement{};  ///< "a 4×4 matrix (real and imaginary parts interleaved)"
};

/// As read_states. `report` is filled in as far as the reading gets, even if that throws.
StateFile read_and_report(const std::filesystem::path& file, const ReadOptions& options,
                          ReadingReport* report);

}  // namespace qroof::io
