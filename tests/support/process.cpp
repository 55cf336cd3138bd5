#include "tests/support/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <sstream>
#include <system_error>

namespace qroof::test {

Scratch::Scratch() {
  std::error_code unusable;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(unusable);
  std::string pattern = (unusable ? "/tmp" : folder) / "qroof-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::system_error(errno, std::generic_category());
  path_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(const std::string& name, const std::string& content) const {
  std::ofstream(path_ / name, std::ios::binary) << content;
  return path_ / name;
}

std::string read_file(const std::filesystem::path& file) {
  std::ostringstream content;
  content << std::ifstream(file, std::ios::binary).rdbuf();
  return content.str();
}

Process::Process(const std::vector<std::string>& command, const std::filesystem::path& directory) {
  std::vector<std::string> words = command;
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (streams_.path() / "out").c_str(),
                                   O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (streams_.path() / "err").c_str(),
                                   O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addchdir_np(&actions, directory.c_str());
  const int failure = posix_spawnp(&id_, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) throw std::system_error(failure, std::generic_category(), command[0]);
}

void Process::wait_until_worked(double seconds) const {
  clockid_t clock{};
  if (clock_getcpuclockid(id_, &clock) != 0) return;
  for (int attempt = 0; attempt < 6000; ++attempt, usleep(10'000)) {
    timespec used{};
    clock_gettime(clock, &used);
    if (static_cast<double>(used.tv_sec) + 1e-9 * static_cast<double>(used.tv_nsec) > seconds)
      return;
  }
}

void Process::send(int signal) const { kill(id_, signal); }

Finished Process::wait() {
  int status = 0;
  waitpid(id_, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          read_file(streams_.path() / "out"), read_file(streams_.path() / "err")};
}

std::string program() { return QROOF_BINARY_DIR "/bin/qroof"; }

Finished run_qroof(std::vector<std::string> arguments, const std::filesystem::path& directory) {
  arguments.insert(arguments.begin(), program());
  return Process(arguments, directory).wait();
}

Finished run_redirected(std::vector<std::string> arguments, const std::string& redirection,
                        const std::filesystem::path& directory) {
  arguments.insert(arguments.begin(), {"sh", "-c", R"(exec "$0" "$@" )" + redirection, program()});
  return Process(arguments, directory).wait();
}

std::string test_prover() { return QROOF_BINARY_DIR "/tests/provers/bell-fidelity.so"; }

}  // namespace qroof::test
