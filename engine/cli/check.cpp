// `qroof check`.
#include "engine/authoring/check.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/authoring/check_prover.hpp"
#include "engine/authoring/check_reader.hpp"
#include "engine/cli/commands.hpp"
#include "engine/core/base/errors.hpp"
#include "engine/io/states/matrix_settings.hpp"

namespace qroof::cli {
namespace {

struct CheckFlags {
  std::filesystem::path file;
  std::string dims;
  std::vector<std::string> settings;
  std::vector<std::filesystem::path> samples;
};

void refuse_flags_for_other_kinds(const CheckFlags& flags, PluginKind kind) {
  const auto refuse = [&](const char* rule) {
    throw InputError(fmt::format("{}, but {} is {} {}", rule, flags.file.string(),
                                 kind == PluginKind::optimizer ? "an" : "a", kind_name(kind)));
  };
  if (kind != PluginKind::measure && !flags.dims.empty()) refuse("--dims is for measures");
  if (kind != PluginKind::reader && !flags.samples.empty()) refuse("--sample is for readers");
  if (kind == PluginKind::reader && !flags.settings.empty()) refuse("--param is for other kinds");
}

std::vector<Verdict> verdicts_on(const Plugin& plugin, const CheckFlags& flags,
                                 const Registry& registry) {
  const PluginKind kind = plugin.info().kind;
  refuse_flags_for_other_kinds(flags, kind);
  if (kind == PluginKind::reader) return check_reader(plugin, flags.samples);
  std::vector<std::string> warnings;
  const Settings settings =
      read_matrix_files(plugin.info(), parse_settings(flags.settings), warnings, &registry);
  for (const std::string& warning : warnings) print_warning(warning);
  if (kind == PluginKind::prover) return check_prover(plugin, settings, registry);
  if (kind == PluginKind::optimizer) return check_optimizer(plugin, settings, registry);
  return check_measure(plugin, parse_dims(flags.dims), settings);
}

void run_check(const CheckFlags& flags) {
  // The registry refuses a plugin whose name is taken, as a run would.
  const Registry registry({flags.file});
  const Plugin plugin(flags.file);
  const PluginInfo& info = plugin.info();
  const std::vector<Verdict> verdicts = verdicts_on(plugin, flags, registry);
  std::size_t width = 0;
  for (const Verdict& verdict : verdicts) width = std::max(width, verdict.check.size());
  std::string subject;
  std::size_t failed = 0;
  for (const Verdict& verdict : verdicts) {
    if (verdict.subject != subject) fmt::print("{}\n", subject = verdict.subject);
    fmt::print("  {:<4}  {:<{}}  {}\n", verdict.passed ? "ok" : "FAIL", verdict.check, width,
               verdict.detail);
    failed += verdict.passed ? 0 : 1;
  }
  fmt::print("\n{} '{}' ({}) {} {} checks\n", kind_name(info.kind), info.name, flags.file.string(),
             failed == 0 ? "passes all" : fmt::format("fails {} of", failed), verdicts.size());
  if (failed > 0) throw CLI::RuntimeError(1);
}

}  // namespace

void add_check_command(CLI::App& app) {
  auto flags = std::make_shared<CheckFlags>();
  CLI::App* check = app.add_subcommand("check", "Test a plugin of any kind");
  check->add_option("FILE.so", flags->file, "The plugin")->type_name("")->required();
  check->add_option("--dims", flags->dims, "Try a measure on these dims (default: several)")
      ->type_name("2,3");
  check->add_option("--param", flags->settings, "A parameter of the plugin")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  check->add_option("--sample", flags->samples, "Try a reader on this file; may be repeated")
      ->type_name("FILE")
      ->allow_extra_args(false);
  check->callback([flags] { run_check(*flags); });
}

}  // namespace qroof::cli
