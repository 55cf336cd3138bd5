#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstring>

#include "engine/cli/commands.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/host/arguments.hpp"

namespace qroof::cli {
namespace {

std::atomic<bool> interrupt_seen{false};
std::atomic<const char*> parting_line{""};

void exit_interrupted(int /*signal*/) {
  [[maybe_unused]] const ssize_t written =
      write(STDERR_FILENO, parting_line, std::strlen(parting_line));
  _exit(interrupted_exit_code);
}

void handle_interrupt(void (*handler)(int)) {
  if (interrupt_seen) return;
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
}

}  // namespace

void add_plugin_flag(CLI::App& command, std::vector<std::filesystem::path>& plugins) {
  command.add_option("--plugin", plugins, "Load this plugin too; may be repeated")
      ->type_name("FILE.so")
      ->allow_extra_args(false);
}

std::map<std::string, std::string> parse_settings(const std::vector<std::string>& words) {
  std::map<std::string, std::string> settings;
  for (const std::string& word : words) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos) throw InputError("'" + word + "' is not KEY=VALUE");
    settings[word.substr(0, equals)] = word.substr(equals + 1);
  }
  return settings;
}

Dims parse_dims(std::string text) {
  std::replace(text.begin(), text.end(), 'x', ',');
  const std::vector<double> numbers =
      parse_value({.name = "--dims", .type = Type::integer_list, .min = 1}, text);
  return {numbers.begin(), numbers.end()};
}

void exit_on_interrupt() {
  parting_line = "qroof: interrupted before there was a result\n";
  handle_interrupt(exit_interrupted);
}

const std::atomic<bool>& catch_interrupt_briefly(const char* parting) {
  parting_line = parting;
  std::signal(SIGALRM, exit_interrupted);
  handle_interrupt([](int) {
    interrupt_seen = true;
    alarm(2);
  });
  return interrupt_seen;
}

const std::atomic<bool>& catch_interrupt() {
  handle_interrupt([](int) { interrupt_seen = true; });
  return interrupt_seen;
}

void print_output(const std::string& text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
  std::fflush(stdout);
}

bool output_is_whole() { return std::fflush(stdout) == 0 && std::ferror(stdout) == 0; }

void print_message(const std::string& message) {
  std::fprintf(stderr, "qroof: %s\n", message.c_str());
}

void print_warning(const std::string& message) { print_message("warning: " + message); }

void print_error(const std::string& message) { print_message("error: " + message); }

}  // namespace qroof::cli
