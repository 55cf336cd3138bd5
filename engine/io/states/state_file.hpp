// Reads a state however it was saved:
//
//   const qroof::StateFile file = qroof::read_states("rho.mat", {.variable = "rho_MLE"});
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/core/base/types.hpp"

namespace qroof {

class Registry;

struct ReadOptions {
  std::string variable{};        ///< which one, in a file that holds several
  std::filesystem::path imag{};  ///< a second file with the imaginary parts
  Dims dims{};                   ///< if known; they can settle a shape that has two readings
  bool operators = false;        ///< the file holds a Hamiltonian or the like, and no states
  /// Has the user's readers, and must outlive the call. If null, QROOF_PLUGIN_PATH is searched.
  const Registry* registry = nullptr;
  /// The caller will reverse the subsystems. This changes only the order of `StateFile::dims`.
  bool reverse_qubits = false;
  /// Lets a NaN in a stack through, for a caller that refuses each state by itself.
  bool keep_invalid = false;
  /// Takes the entries in the file's order, whatever basis labels stand beside them.
  bool ignore_labels = false;
  /// The file holds kets x with ρ = Σ |x⟩⟨x|. Each state is then the matrix with those as rows.
  bool ensemble = false;
};

struct StateFile {
  /// Each a d × d matrix or a d × 1 ket, finite but otherwise as saved. A stack gives several.
  std::vector<Matrix> states;
  std::vector<std::string> warnings;
  /// Those of the options if given, or else those that the file states. Empty if neither does.
  Dims dims{};
  /// For each state of a stack, its place in the file: "2", or "1,2" if the stack has two axes.
  std::vector<std::string> labels{};
  /// For each state of a stack, its time. Empty unless the file gives them all.
  std::vector<double> times{};
};

/// Throws an InputError that names the file, the place and the cause.
StateFile read_states(const std::filesystem::path& file, const ReadOptions& options = {});

}  // namespace qroof
