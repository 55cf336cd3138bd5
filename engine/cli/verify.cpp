// `qroof verify`.
#include "engine/io/results/verify.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "engine/cli/commands.hpp"
#include "engine/cli/result_text.hpp"
#include "engine/core/base/errors.hpp"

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
  nlohmann::ordered_json failures = nlohmann::ordered_json::array();
  for (const Verification::Check& check : report.checks) {
    if (!check.holds()) failures.push_back(check.claim);
    if (flags.json) continue;
    fmt::print("{:<6}{} (off by {:.1e})\n", check.holds() ? "ok" : "FAIL", check.claim,
               check.error);
  }
  if (flags.json) {
    const auto or_null = [](const std::optional<double>& x) {
      return x ? nlohmann::ordered_json(*x) : nlohmann::ordered_json();
    };
    const nlohmann::ordered_json json{{"passed", report.passed()},
                                      {"value", report.value},
                                      {"saved_value", report.saved_value},
                                      {"lower_bound", or_null(report.lower_bound)},
                                      {"upper_bound", or_null(report.upper_bound)},
                                      {"failures", failures},
                                      {"warnings", report.warnings}};
    fmt::print("{}\n", json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace));
  } else if (report.passed()) {
    fmt::print("verified: {} averages to {:.12g} on this decomposition\n", report.measure,
               report.value);
    if (report.lower_bound && report.lower_bound != report.saved_value) {
      fmt::print("verified: the roof is at least {}\n", bound_text(*report.lower_bound, false));
    }
    if (report.upper_bound && report.upper_bound != report.saved_value) {
      fmt::print("verified: the roof is at most {}\n", bound_text(*report.upper_bound, true));
    }
  }
  if (!report.passed()) {
    throw ComputeError(fmt::format("{} fails verification: it is not true that {}",
                                   flags.file.string(), failures.front().get<std::string>()));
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
