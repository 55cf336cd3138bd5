// What one command, or one call in Python or Octave, asks for: a source, which may be a stack, a
// measure, and options by name.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "engine/io/results/datum.hpp"
#include "engine/io/states/inspection.hpp"
#include "engine/request/request.hpp"

namespace qroof::request {

/// With the plugins that the option `plugins` names.
Registry registry_of(const Node& options);

/// The table of options, for a front end to show.
std::vector<Record> option_records();

class Call {
 public:
  /// `state` and `measure` are as in a pipeline, and the measure may be null. Reads no file.
  Call(Registry registry, Node state, Node measure, const Node& options,
       std::optional<CountsInMemory> counts = {});

  /// Reads the files, and returns the number of states.
  std::size_t read();
  /// Opens a message about a state: "rho.npy", or "stack.npy[2]". Empty if it has no name.
  [[nodiscard]] std::string place(std::size_t index) const;
  Request request(std::size_t index, const MeasureMaker& function = {});

  /// The file that `save` names, if any: OUT.npz, or OUT-0.npz, OUT-1.npz, … for a stack.
  [[nodiscard]] std::filesystem::path save_path(std::size_t index) const;
  void save(std::size_t index, const Answer& answer) const;
  /// Saves as `save` does, but a failure is only a warning, since an error would lose the answer.
  void save_or_warn(std::size_t index, Answer& answer) const;

  Classification classify(std::size_t index,
                          const std::function<bool(const Progress&)>& on_progress);

  // Each of these stands in place of `read`.
  /// The states after their steps.
  StateFile states();
  /// The states as they were saved.
  [[nodiscard]] StateFile load() const;
  /// Of counts if the options say so, or if the file gives counts and no state.
  std::variant<io::Inspection, CountInspection> inspect();
  /// The same as `qroof inspect --json` prints it.
  std::vector<Record> inspection_records();
  /// As `qroof classify --json` prints them.
  std::vector<Record> classification_records(const std::function<bool()>& go_on);

 private:
  Node keys_;
  Inputs inputs_;
  Choices choices_;  ///< of the sections `reading` and `run`
  const StoredMatrices* files_ = nullptr;
};

}  // namespace qroof::request
