#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <new>
#include <string_view>
#include <utility>

#include "engine/cli/commands.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/core/base/version.hpp"
#include "engine/pipeline/spelling.hpp"

namespace {

int fail(const char* message, int exit_code) {
  std::fprintf(stderr, "qroof: error: %s\n", message);
  return exit_code;
}

std::string as_flag(std::string_view key, bool is_switch) {
  if (const auto in_pipeline = qroof::pipeline::KeySpelling::of(key, is_switch))
    return *in_pipeline;
  return qroof::request::flag_name(std::string(key));
}

/// The next file to be opened would take the place of a closed stream, and get its text. A
/// stand-in that cannot be written keeps the place, and lets the failure show.
void hold_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

/// Declaring a command's flags takes as long as a small solve, so a named command comes alone.
void add_commands(CLI::App& app, std::string_view first_word) {
  using namespace qroof::cli;
  using Command = std::pair<std::string_view, void (*)(CLI::App&)>;
  const std::array<Command, 8> commands{{{"eval", add_eval_command},
                                         {"classify", add_classify_command},
                                         {"inspect", add_inspect_command},
                                         {"run", add_run_command},
                                         {"verify", add_verify_command},
                                         {"list", add_list_commands},
                                         {"new", add_new_command},
                                         {"check", add_check_command}}};
  for (const auto& [name, add] : commands) {
    if (name == first_word) return add(app);
  }
  for (const auto& [name, add] : commands) add(app);
}

int dispatch(int argc, char** argv) {
  qroof::set_option_spelling(as_flag);
  CLI::App app("Convex-roof entanglement measures of mixed quantum states", "qroof");
  app.set_version_flag("--version", fmt::format("qroof {}", qroof::version()));
  app.require_subcommand(0, 1);
  add_commands(app, argc > 1 ? argv[1] : "");
  try {
    app.parse(argc, argv);
  } catch (const CLI::RuntimeError& reported) {
    return reported.get_exit_code();
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& usage) {
    return fail(fmt::format("{} (see --help)", usage.what()).c_str(), 2);
  }
  if (app.get_subcommands().empty()) {
    std::fputs(app.help().c_str(), stderr);
    return 2;
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  hold_closed_streams();
  std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit is then an error like a full disk
  try {
    const int exit_code = dispatch(argc, argv);
    if (qroof::cli::output_is_whole()) return exit_code;
    return fail("cannot write to standard output", std::max(exit_code, 1));
  } catch (const qroof::InputError& error) {
    return fail(error.what(), 2);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", 1);
  } catch (const std::exception& error) {
    return fail(error.what(), 1);
  }
}
