// `qroof run`.
#include "engine/pipeline/run.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <utility>

#include "engine/cli/commands.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/io/results/datum.hpp"
#include "engine/pipeline/plan/resolved_pipeline.hpp"
#include "engine/pipeline/report/text.hpp"

namespace qroof::cli {
namespace {

using pipeline::counted;

struct RunFlags {
  std::filesystem::path file;
  RunOptions options;
  OptionFlags common;
  bool json = false;
  bool no_mpi = false;
};

std::string rough_duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

/// A bar on a terminal, and a line every half minute in a log.
class RunProgressBar {
 public:
  ~RunProgressBar() { clear(); }

  void show(const RunProgress& progress) {
    const auto now = std::chrono::steady_clock::now();
    if (progress.total == 0 || (!terminal_ && now - logged_ < std::chrono::seconds(30))) return;
    logged_ = now;
    std::string text = fmt::format("{}/{}", progress.finished, counted(progress.total, "point"));
    if (progress.failed > 0) text += fmt::format(", {} failed", progress.failed);
    if (progress.seconds_left) text += ", " + rough_duration(*progress.seconds_left) + " left";
    if (terminal_) {
      const std::string filled(24 * progress.finished / progress.total, '#');
      std::fputs(fmt::format("\r[{:-<24}] {}\033[K", filled, text).c_str(), stderr);
      drawn_ = true;
    } else {
      print_message(text);
    }
  }

  void clear() {
    if (std::exchange(drawn_, false)) std::fputs("\r\033[K", stderr);
  }

 private:
  bool terminal_ = isatty(STDERR_FILENO) != 0;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point logged_ = std::chrono::steady_clock::now();
};

void print_job_counts(const RunOutcome& outcome, bool json) {
  for (const ExperimentSize& size : outcome.experiments) {
    if (json) {
      fmt::print("{}\n", to_json(Record()
                                     .set("experiment", size.name)
                                     .set("points", size.points)
                                     .set("stored", size.reused)));
    } else {
      fmt::print("{}: {}\n", pipeline::printable(size.name), counted(size.points, "point"));
    }
  }
  if (json) return;
  fmt::print("{} to run{}\n", counted(outcome.points - outcome.reused, "job"),
             outcome.reused > 0 ? fmt::format(", {} stored", outcome.reused) : "");
}

void conclude_run(const RunOutcome& outcome, const RunOptions& options) {
  const bool stored = !options.output.empty();
  if (outcome.interrupted) {
    if (outcome.points > 0) {
      print_message(fmt::format("interrupted after {} of {}{}", outcome.reused + outcome.computed,
                                counted(outcome.points, "point"),
                                stored ? "; the same command resumes" : ""));
    }
    throw CLI::RuntimeError(interrupted_exit_code);
  }
  if (stored) {
    print_message(fmt::format("{} computed, {} reused; the report is {}", outcome.computed,
                              outcome.reused, (options.output / "report.html").string()));
  }
  if (outcome.failed > 0) {
    throw ComputeError(
        fmt::format("{} of {} failed", outcome.failed, counted(outcome.points, "point")));
  }
}

void run_pipeline_command(const RunFlags& flags) {
  const std::atomic<bool>& interrupted = catch_interrupt_briefly(
      flags.options.output.empty() ? "\nqroof: interrupted\n"
                                   : "\nqroof: interrupted; the same command resumes\n");
  RunProgressBar bar;
  const auto print = [&](const std::string& text) {
    bar.clear();
    print_output(text);
    if (flags.options.output.empty() && !output_is_whole()) {
      throw ComputeError("cannot write to standard output");
    }
  };
  RunOptions options = pipeline::run_options(flags.common.given());
  options.overrides = flags.options.overrides;
  options.output = flags.options.output;
  options.decompositions = flags.options.decompositions;
  options.dry_run = flags.options.dry_run;
  options.use_mpi = !flags.no_mpi;
  if (flags.json) {
    options.on_row = [&](const std::string& json) { print(json + "\n"); };
  } else {
    options.on_table = print;
  }
  options.on_warning = [&](const std::string& message) {
    bar.clear();
    print_warning(message);
  };
  options.on_progress = [&](const RunProgress& progress) {
    bar.show(progress);
    return !interrupted;
  };

  const RunOutcome outcome = run_pipeline(flags.file, options);
  bar.clear();
  if (outcome.experiments.empty() && !outcome.interrupted) return;  // the first rank reports
  if (options.dry_run && !outcome.interrupted) return print_job_counts(outcome, flags.json);
  conclude_run(outcome, options);
}

}  // namespace

void add_run_command(CLI::App& app) {
  auto flags = std::make_shared<RunFlags>();
  CLI::App* run = app.add_subcommand("run", "Run the experiments of a pipeline file");
  run->add_option("PIPELINE", flags->file, "A YAML file")->required()->type_name("FILE");
  run->add_option("--set", flags->options.overrides,
                  "Override a key, such as state.p=0.8; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  CLI::Option* output = run->add_option("--output", flags->options.output,
                                        "Write results and a report here, or resume")
                            ->type_name("DIR");
  run->add_flag("--decompositions", flags->options.decompositions,
                "Save each point's decomposition")
      ->needs(output);
  run->add_flag("--dry-run", flags->options.dry_run, "Check everything and count the jobs");
  run->add_flag("--no-mpi", flags->no_mpi, "Run alone, whatever a launcher's variables say");
  flags->common.add(*run, [](const request::Option& option) {
    return option.name == "seed" || option.name == "threads" || option.name == "plugins";
  });
  run->add_flag("--json", flags->json, "Print one JSON object a result");
  run->callback([flags] { run_pipeline_command(*flags); });
}

}  // namespace qroof::cli
