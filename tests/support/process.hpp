// Scratch folders and child processes, for tests that use qroof as its users do.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace qroof::test {

/// A new temporary folder, removed with this object.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Writes a file in the folder and returns its path.
  std::filesystem::path write(const std::string& name, const std::string& content) const;  // NOLINT

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& file);

struct Finished {
  int exit_code = 0;  ///< 128 + the signal, if one ended it
  std::string out;
  std::string err;
};

/// A running program. No shell reads its arguments.
class Process {
 public:
  explicit Process(const std::vector<std::string>& command,
                   const std::filesystem::path& directory = ".");
  /// Returns once the program has used this much processor time, or after a minute.
  void wait_until_worked(double seconds) const;
  void send(int signal) const;
  Finished wait();

 private:
  Scratch streams_;
  int id_ = 0;
};

/// The path of the built `qroof` program.
std::string program();

Finished run_qroof(std::vector<std::string> arguments,
                   const std::filesystem::path& directory = ".");
/// With a shell's redirection, such as ">&-".
Finished run_redirected(std::vector<std::string> arguments, const std::string& redirection,
                        const std::filesystem::path& directory = ".");

/// The file of the prover bell-fidelity.
std::string test_prover();

}  // namespace qroof::test
