// `qroof list` and `qroof describe`.
#include <fmt/core.h>

#include <optional>

#include "engine/cli/commands.hpp"
#include "engine/core/host/arguments.hpp"
#include "engine/core/host/registry.hpp"
#include "engine/io/results/datum.hpp"

namespace qroof::cli {
namespace {

struct ListFlags {
  std::string name;
  std::vector<std::filesystem::path> plugins;
  bool json = false;
};

void print_plugin_json(const PluginInfo& info) {
  std::vector<Record> parameters;
  for (const Parameter& p : info.parameters) {
    Record& record = parameters.emplace_back();
    record.set("name", p.name).set("type", type_name(p.type)).set("default", p.default_value);
    record.set("min", p.min).set("max", p.max).set("help", p.help);
  }
  Record plugin;
  plugin.set("name", info.name).set("kind", kind_name(info.kind)).set("alias", info.alias);
  plugin.set("summary", info.summary).set("description", info.description);
  fmt::print("{}\n", to_json(plugin.set("parameters", parameters).set("file", info.file.string())));
}

void list_plugins(const ListFlags& flags) {
  const Registry registry(flags.plugins);
  std::optional<PluginKind> heading;
  for (const Plugin& plugin : registry.all()) {
    const PluginInfo& info = plugin.info();
    if (flags.json) {
      print_plugin_json(info);
      continue;
    }
    if (heading != info.kind) fmt::print("{}{}s\n", heading ? "\n" : "", kind_name(info.kind));
    heading = info.kind;
    fmt::print("  {:<21} {}\n", info.name, info.summary);
  }
  for (const std::string& problem : registry.problems()) print_warning(problem);
}

void describe_plugin(const ListFlags& flags) {
  const Plugin plugin = Registry(flags.plugins).find(flags.name);
  const PluginInfo& info = plugin.info();
  if (flags.json) return print_plugin_json(info);
  fmt::print("{} ({}{}): {}\n", info.name, kind_name(info.kind),
             info.alias.empty() ? "" : ", also " + info.alias, info.summary);
  if (!info.description.empty()) fmt::print("\n{}\n", info.description);
  if (info.finite_differences) fmt::print("\nIts gradient is taken by finite differences.\n");
  if (!info.parameters.empty()) fmt::print("\nparameters\n");
  for (const Parameter& p : info.parameters) {
    fmt::print("  {:<19} {}\n  {:<19} {}; default {}\n", p.name, p.help, "", expected_value(p),
               p.default_value.empty() ? "empty" : p.default_value);
  }
  fmt::print("\nfile: {}\n", info.file.string());
}

}  // namespace

void add_list_commands(CLI::App& app) {
  auto flags = std::make_shared<ListFlags>();
  CLI::App* list = app.add_subcommand("list", "List the measures, optimizers, provers and readers");
  CLI::App* describe = app.add_subcommand("describe", "Show a plugin's formula and parameters");
  describe->add_option("NAME", flags->name, "A plugin of any kind")->required();
  for (CLI::App* command : {list, describe}) {
    add_plugin_flag(*command, flags->plugins);
    command->add_flag("--json", flags->json, "Print one JSON object a plugin");
  }
  list->callback([flags] { list_plugins(*flags); });
  describe->callback([flags] { describe_plugin(*flags); });
}

}  // namespace qroof::cli
