// Each command of the `qroof` program adds itself to the parser here, from a file of its own.
#pragma once

#include <CLI/App.hpp>
#include <atomic>
#include <filesystem>
#include <map>
#include <qroof/types.hpp>
#include <string>
#include <vector>

#include "engine/request/options.hpp"

namespace qroof::cli {

// A command does its work in its callback. It fails by throwing an InputError (exit code 2) or a
// ComputeError (1), or CLI::RuntimeError(code) if it has already said what went wrong.
void add_eval_command(CLI::App& app);
void add_classify_command(CLI::App& app);
void add_inspect_command(CLI::App& app);
void add_run_command(CLI::App& app);
void add_verify_command(CLI::App& app);
void add_list_commands(CLI::App& app);
void add_new_command(CLI::App& app);
void add_check_command(CLI::App& app);

/// The flags of those rows of the table of options that a command takes.
class OptionFlags {
 public:
  void add(CLI::App& command, bool (*takes)(const request::Option&));
  /// Each value has been checked, so that a message can name its flag.
  [[nodiscard]] request::Node given() const;

 private:
  struct Flag {
    const request::Option* option;
    const CLI::Option* parsed;
  };
  std::vector<Flag> flags_;
};

void add_plugin_flag(CLI::App& command, std::vector<std::filesystem::path>& plugins);

/// Reads "2,3" or "2x3".
Dims parse_dims(std::string text);

/// Reads KEY=VALUE words.
std::map<std::string, std::string> parse_settings(const std::vector<std::string>& words);

inline constexpr int interrupted_exit_code = 130;

/// From this call on, Ctrl-C ends the process at once with that code. For work that leaves nothing
/// to keep, such as reading a file.
void exit_on_interrupt();
/// From this call on, the first Ctrl-C sets the returned flag, and the second ends the process.
const std::atomic<bool>& catch_interrupt();
/// The same for work that is stored as it goes. If it has not heeded the flag two seconds later,
/// the process prints the line `parting`, a literal, and ends.
const std::atomic<bool>& catch_interrupt_briefly(const char* parting);

/// Writes and flushes. If that fails the work goes on, and the program ends with an error.
void print_output(const std::string& text);
/// Whether all that was meant for standard output so far has reached it.
bool output_is_whole();

/// These go to standard error, and never throw if that is closed or full.
void print_message(const std::string& message);
void print_warning(const std::string& message);
void print_error(const std::string& message);

}  // namespace qroof::cli
