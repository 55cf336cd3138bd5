// `qroof verify`.
#include "engine/io/results/verify.hpp"

#include <fmt/format.h>

#include "engine/cli/commands.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/io/results/record.hpp"

namespace qroof::cli {
namespace {

struct VerifyFlags {
  std::filesystem::path file;
  std::vector<std::filesystem::path> plugins;
  bool json = false;
};

void run_verify(const VerifyFlags& flags) {
  const Verification report = verify_result(flags.file, Registry(flags.plugins));
  for (const std::string& warning : report.warnings) {
    print_warning(fmt::format("{}: {}", flags.file.string(), warning));
  }
  const Record record = record_of(report);
  for (const Verification::Check& check : report.checks) {
    if (flags.json) continue;
    fmt::print("{:<6}{} (off by {:.1e})\n", check.holds() ? "ok" : "FAIL", check.claim,
               check.error);
  }
  if (flags.json) {
    fmt::print("{}\n", to_json(record));
  } else if (report.passed()) {
    fmt::print("verified: {} averages to {:.12g} on this decomposition\n", report.measure,
               report.value);
    if (report.lower_bound) {
      fmt::print("verified: the roof is at least {}\n", bound_text(*report.lower_bound, false));
    }
    if (report.upper_bound) {
      fmt::print("verified: the roof is at most {}\n", bound_text(*report.upper_bound, true));
    }
    if (report.confident_bound) {
      fmt::print("verified: the counts give the confident bound {}\n",
                 bound_text(*report.confident_bound, false));
    }
    if (report.threshold_lower) {
      fmt::print("verified: the threshold is from {} to {}\n",
                 bound_text(*report.threshold_lower, false),
                 bound_text(report.threshold_upper.value_or(1), true));
    }
    if (!report.verdict.empty()) fmt::print("verified: {}\n", report.verdict);
    if (!report.unchecked.empty())
      fmt::print("not checked: {}\n", fmt::join(report.unchecked, ", "));
  }
  if (!report.passed()) {
    throw ComputeError(fmt::format("{} fails verification: it is not true that {}",
                                   flags.file.string(), record["failures"].items.front().text));
  }
}

}  // namespace

void add_verify_command(CLI::App& app) {
  auto flags = std::make_shared<VerifyFlags>();
  CLI::App* command =
      app.add_subcommand("verify", "Check a saved decomposition, its value and its proof");
  command->add_option("FILE", flags->file, "An archive written by --save")->required();
  add_plugin_flag(*command, flags->plugins);
  command->add_flag("--json", flags->json, "Print one JSON object");
  command->callback([flags] { run_verify(*flags); });
}

}  // namespace qroof::cli
