#include "engine/io/counts/count_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "engine/io/counts/count_content.hpp"
#include "engine/io/counts/count_formats.hpp"
#include "engine/io/counts/count_kwiat.hpp"

namespace qroof {
namespace count_formats {
namespace {

SettingsFile settings_from(const std::filesystem::path& file, const Registry* registry) {
  if (file.empty()) return {};
  const io::RawContent content = io::read_raw_content(file, registry);
  return at_place(file.string(), [&] { return settings_in(content); });
}

/// The Kwiat library keeps "run_conf.txt" beside "run_data.txt", or else "conf.txt".
std::filesystem::path kwiat_configuration_beside(const std::filesystem::path& file) {
  std::string own = file.filename().string();
  const std::size_t data = own.rfind("data");
  for (const std::string& name :
       {data == own.npos ? "" : own.replace(data, 4, "conf"), std::string("conf.txt")}) {
    std::error_code ignored;
    std::filesystem::path beside = file.parent_path() / name;
    if (std::filesystem::is_regular_file(beside, ignored)) return beside;
  }
  return {};
}

/// `inspection` is filled in as far as the reading gets.
std::vector<Counts> groups_in_file(const std::filesystem::path& file,
                                   const CountFileOptions& options, CountInspection& inspection) {
  const io::RawContent content = io::read_raw_content(file, options.registry, options.variable);
  inspection.reader = content.reader;
  std::filesystem::path settings_file = options.settings;
  std::string notice;
  if (settings_file.empty() && is_kwiat_data(content.text) &&
      !is_kwiat_configuration(content.text)) {
    settings_file = kwiat_configuration_beside(file);
    notice = !settings_file.empty()
                 ? "took the detectors' configuration from " + settings_file.string()
                 : fmt::format(
                       "it has no conf.txt beside it, so the detectors are taken to be ideal; "
                       "name that file with {} if there is one",
                       option_name("settings"));
  }
  const SettingsFile settings = settings_from(settings_file, options.registry);
  const std::string source =
      file.string() + (settings_file.empty() ? "" : " with " + settings_file.string());
  std::vector<Counts> groups =
      at_place(source, [&] { return groups_in(content, settings, options, inspection.columns); });
  if (!notice.empty()) groups[0].warnings.push_back(notice);
  for (Counts& counts : groups) {
    for (std::string& warning : counts.warnings)
      warning = fmt::format("{}: {}", file.string(), warning);
  }
  return groups;
}

std::vector<Counts> groups_in_memory(const io::RawContent& content,
                                     const CountFileOptions& options) {
  std::vector<CountInspection::Column> columns;
  return groups_in(content, settings_from(options.settings, options.registry), options, columns);
}

}  // namespace
}  // namespace count_formats

std::vector<Counts> read_count_groups(const std::filesystem::path& file,
                                      const CountFileOptions& options) {
  CountInspection unused;
  return count_formats::groups_in_file(file, options, unused);
}

Counts read_counts(const std::filesystem::path& file, const CountFileOptions& options) {
  std::vector<Counts> groups = read_count_groups(file, options);
  if (groups.size() == 1) return std::move(groups[0]);
  throw InputError(fmt::format("{}: it holds the counts of several states, from '{}' to '{}'",
                               file.string(), groups.front().label, groups.back().label));
}

std::vector<Counts> count_groups_in_text(std::string_view text, const CountFileOptions& options) {
  return count_formats::groups_in_memory(io::raw_content_of(std::string(text), options.registry),
                                         options);
}

std::vector<Counts> count_groups_in_arrays(const Variables& variables,
                                           const CountFileOptions& options) {
  return count_formats::groups_in_memory({.variables = variables}, options);
}

CountInspection inspect_counts(const std::filesystem::path& file, const CountFileOptions& options) {
  CountInspection inspection{.file = file.string()};
  try {
    for (const Counts& counts : count_formats::groups_in_file(file, options, inspection)) {
      CountInspection::Group group{counts.label, counts.dims, 0, std::ssize(counts.outcomes), 0, 0};
      std::set<Index> settings;
      for (const CountedOutcome& outcome : counts.outcomes) {
        settings.insert(outcome.setting);
        group.counts += outcome.count;
        group.accidentals += outcome.background;
      }
      group.settings = std::ssize(settings);
      inspection.groups.push_back(std::move(group));
      inspection.warnings.insert(inspection.warnings.end(), counts.warnings.begin(),
                                 counts.warnings.end());
    }
  } catch (const InputError& error) {
    if (inspection.columns.empty()) throw;
    inspection.problem = error.what();
  }
  return inspection;
}

std::vector<std::string> inspection_json(const CountInspection& inspection) {
  using Json = nlohmann::ordered_json;
  Json json{{"format_version", 1},         {"file", inspection.file},
            {"reader", inspection.reader}, {"columns", Json::array()},
            {"groups", Json::array()},     {"warnings", inspection.warnings}};
  for (const CountInspection::Column& column : inspection.columns)
    json["columns"].push_back(
        {{"table", column.table}, {"name", column.name}, {"role", column.role}});
  for (const CountInspection::Group& group : inspection.groups) {
    json["groups"].push_back({{"label", group.label},
                              {"dims", group.dims},
                              {"settings", group.settings},
                              {"outcomes", group.outcomes},
                              {"counts", group.counts},
                              {"accidentals", group.accidentals}});
  }
  json["problem"] = inspection.problem.empty() ? Json() : Json(inspection.problem);
  return {json.dump(-1, ' ', false, Json::error_handler_t::replace)};
}

}  // namespace qroof
