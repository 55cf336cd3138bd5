// `qroof inspect`.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <variant>

#include "engine/cli/commands.hpp"
#include "engine/io/files/encoding.hpp"
#include "engine/io/states/inspection.hpp"
#include "engine/pipeline/plan/yaml.hpp"
#include "engine/request/call.hpp"

namespace qroof::cli {
namespace {

struct InspectFlags {
  std::string state;
  OptionFlags options;
  bool json = false;
};

/// Only the first of the lines has the key.
void print_field(std::string_view key, const std::vector<std::string>& lines) {
  for (const std::string& line : lines) fmt::print("{:<12}{}\n", std::exchange(key, ""), line);
}

void print_reading(const io::Inspection& inspection) {
  constexpr std::size_t most_variables = 40;
  const io::ReadingReport& reading = inspection.reading;
  print_field("file", {fmt::format("{} ({})", inspection.file, reading.reader)});
  std::vector<std::string> lines;
  for (const io::ReadingReport::Entry& variable : reading.variables) {
    if (lines.size() == most_variables) {
      lines.push_back(fmt::format("and {} more", reading.variables.size() - most_variables));
      break;
    }
    lines.push_back(fmt::format(
        "{}: {}", variable.name.empty() ? "(no name)" : excerpt(variable.name),
        variable.problem.empty() ? formats::format_shape(variable.shape) : variable.problem));
  }
  print_field("variables", lines);
  const std::string name = reading.taken.empty() ? "" : excerpt(reading.taken) + ", as ";
  print_field("taken", {inspection.problem.empty() ? name + reading.arrangement
                                                   : "none: " + inspection.problem});
}

std::string spectrum_text(const std::vector<double>& spectrum) {
  constexpr Index most_values = 8;
  const Index rank = std::ssize(spectrum);
  std::string text = fmt::format(
      "{:.6g}", fmt::join(spectrum.begin(), spectrum.begin() + std::min(rank, most_values), " "));
  return rank > most_values ? fmt::format("{} … {:.6g}", text, spectrum.back()) : text;
}

std::vector<std::string> defect_lines(const io::StateSummary& state) {
  constexpr double rounding = 1e-12;
  std::vector<std::string> lines;
  if (std::abs(state.trace - 1) > rounding) {
    lines.push_back(
        fmt::format("{} off by {:+.3g}", state.is_ket ? "squared norm" : "trace", state.trace - 1));
  }
  if (state.hermiticity_defect > rounding) {
    lines.push_back(fmt::format("not Hermitian, by {:.3g}", state.hermiticity_defect));
  }
  if (state.negative_eigenvalue > rounding) {
    lines.push_back(fmt::format("an eigenvalue of {:.3g}", -state.negative_eigenvalue));
  }
  if (state.needs_repair) {
    lines.push_back(fmt::format(
        "eval needs --repair; the rest is for the nearest state, at a distance of {:.3g}",
        state.repair_distance));
  }
  if (lines.empty()) lines.emplace_back("none");
  return lines;
}

void print_cuts(const io::StateSummary& state) {
  std::vector<std::string> names;
  std::size_t width = 12;
  for (const inspect::CutCriteria& cut : state.cuts) {
    std::vector<Index> others;
    for (Index n = 0; n < std::ssize(state.dims); ++n) {
      if (std::count(cut.side.begin(), cut.side.end(), n) == 0) others.push_back(n);
    }
    names.push_back(fmt::format("{}|{}", fmt::join(cut.side, ","), fmt::join(others, ",")));
    width = std::max(width, names.back().size() + 2);
  }
  if (names.empty()) return;
  fmt::print("{:<{}}{:<16}{:<16}realignment norm\n", "cut", width, "negativity", "log negativity");
  for (std::size_t n = 0; n < names.size(); ++n) {
    const inspect::CutCriteria& cut = state.cuts[n];
    fmt::print("{:<{}}{:<16.9g}{:<16.9g}{:.9g}\n", names[n], width, cut.negativity,
               cut.log_negativity, cut.realignment_norm);
  }
}

void print_state(const io::StateSummary& state) {
  if (!state.label.empty()) fmt::print("\n[{}]\n", state.label);
  print_field("dims",
              {fmt::format("{} ({})", format_dims(state.dims),
                           state.dims_source == "file" ? "from the file" : state.dims_source)});
  if (!state.problem.empty()) return print_field("refused", {state.problem});
  print_field("defects", defect_lines(state));
  print_field("rank", {std::to_string(state.spectrum.size())});
  print_field("spectrum", {spectrum_text(state.spectrum)});
  print_field("purity", {fmt::format("{:.9g}", state.purity)});
  print_field("symmetries",
              state.symmetries.empty() ? std::vector<std::string>{"none found"} : state.symmetries);
  print_cuts(state);
  print_field("note", state.notes);
}

void print_inspection(const io::Inspection& inspection) {
  print_reading(inspection);
  for (const io::StateSummary& state : inspection.states) print_state(state);
}

void print_inspection(const CountInspection& inspection) {
  print_field("file", {fmt::format("{} ({})", inspection.file, inspection.reader)});
  std::vector<std::string> lines;
  for (const CountInspection::Column& column : inspection.columns) {
    lines.push_back(fmt::format("{}{}: {}", column.table.empty() ? "" : "[" + column.table + "] ",
                                excerpt(column.name), excerpt(column.role)));
  }
  print_field("columns", std::exchange(lines, {}));
  for (const CountInspection::Group& group : inspection.groups) {
    std::string& line = lines.emplace_back(group.label.empty() ? "" : "[" + group.label + "] ");
    line += fmt::format("{:.12g} in {} outcomes", group.counts, group.outcomes);
    if (group.settings > 1) line += fmt::format(" of {} settings", group.settings);
    if (!group.dims.empty()) line += ", dims " + format_dims(group.dims);
    if (group.accidentals > 0) line += fmt::format(", about {:.4g} accidental", group.accidentals);
  }
  print_field("counts", lines);
  if (!inspection.problem.empty()) print_field("refused", {inspection.problem});
}

void run_inspect(InspectFlags& flags) {
  const request::Node options = flags.options.given();
  request::Call call(request::registry_of(options), pipeline::parse_if_yaml(flags.state, "FILE"),
                     {}, options);
  const auto show = [&](const auto& inspection) {
    for (const std::string& warning : inspection.warnings) print_warning(warning);
    if (!flags.json) return print_inspection(inspection);
    for (const std::string& line : inspection_json(inspection)) fmt::print("{}\n", line);
  };
  std::visit(show, call.inspect());
}

}  // namespace

void add_inspect_command(CLI::App& app) {
  auto flags = std::make_shared<InspectFlags>();
  CLI::App* inspect =
      app.add_subcommand("inspect", "Show what qroof reads in a file, without solving anything");
  inspect->add_option("FILE", flags->state, "Any file that eval takes")->type_name("")->required();
  flags->options.add(*inspect, request::applies_to_inspection);
  inspect->add_flag("--json", flags->json, "Print one JSON object a state");
  inspect->callback([flags] { run_inspect(*flags); });
}

}  // namespace qroof::cli
