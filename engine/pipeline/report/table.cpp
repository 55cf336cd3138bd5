#include "engine/pipeline/report/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "engine/io/results/record.hpp"
#include "engine/pipeline/report/text.hpp"

namespace qroof::pipeline {
namespace {

std::string number_cell(const char* format, double x) {
  return std::isnan(x) ? "" : fmt::format(fmt::runtime(format), x);
}

/// Rounded so that it is still a bound.
std::string bound_cell(double bound, int digits, bool upper) {
  if (std::isnan(bound)) return "";
  const double units = std::pow(10.0, digits);
  return fmt::format(
      "{:.{}f}", (upper ? std::ceil(bound * units) : std::floor(bound * units)) / units, digits);
}

/// "0.25 to 0.26", rounded outwards, with "?" for an end that is not known.
std::string bracket_cell(double low, double high) {
  if (std::isnan(low) && std::isnan(high)) return "";
  const auto end = [](double x, bool upper) {
    return std::isnan(x) ? "?" : bound_text(x, upper, 9);
  };
  return end(low, false) + " to " + end(high, true);
}

Column axis_column(const Axis& axis) { return {shortened(axis.key(), 60), axis.numeric()}; }

/// Six digits tell the points of a logarithmic range apart; the result files have them all.
std::string axis_cell(const Axis& axis, std::size_t i) {
  const std::string label = axis.label(i);
  const bool round = axis.numeric() && axis.size() < 10'000 && label.size() > 12 &&
                     label.find('.') != std::string::npos;
  return round ? fmt::format("{:.6g}", axis.position(i)) : shortened(label, 60);
}

bool all_share(const std::vector<Row>& rows, std::string Row::*field) {
  return std::all_of(rows.begin(), rows.end(),
                     [&](const Row& row) { return row.*field == rows[0].*field; });
}

void drop_empty_columns(Table& table) {
  std::erase_if(table, [](const Column& column) {
    return std::all_of(column.cells.begin(), column.cells.end(),
                       [](const std::string& cell) { return cell.empty(); });
  });
}

}  // namespace

Table result_table(const Plan& plan, const std::vector<Row>& rows) {
  Table table;
  if (rows.empty()) return table;
  const Experiment& experiment = plan.experiment_of(rows[0].point);
  const auto add = [&](Column column, const std::function<std::string(const Row&)>& cell) {
    for (const Row& row : rows) column.cells.push_back(cell(row));
    table.push_back(std::move(column));
  };
  const auto add_number = [&](const char* heading, const char* format, double Row::*field) {
    add({heading}, [&](const Row& row) { return number_cell(format, row.*field); });
  };
  const auto add_text = [&](const char* heading, std::string Row::*field, std::size_t length = 60) {
    add({heading, false}, [&](const Row& row) { return shortened(row.*field, length); });
  };
  // The proved bounds of a fit say nothing of the state that was measured.
  const auto fitted = [](const Row& row) { return !std::isnan(row.confidence); };
  const int digits = experiment.proves ? 9 : 6;

  for (std::size_t a = 0; a < experiment.axes.size(); ++a) {
    const Axis& axis = experiment.axes[a];
    add(axis_column(axis),
        [&](const Row& row) { return axis_cell(axis, plan.coordinates(row.point)[a]); });
  }
  for (std::size_t r = 0; experiment.search && r < experiment.search->ranges.size(); ++r) {
    add({shortened(experiment.search->ranges[r].name, 60)}, [&](const Row& row) {
      return row.found.empty() ? "" : fmt::format("{:#.8g}", row.found[r]);
    });
  }
  add_text("find", &Row::find);
  add({"proved bracket"},
      [](const Row& row) { return bracket_cell(row.proved_below, row.proved_above); });
  if (experiment.quantity_axis && !all_share(rows, &Row::measure))
    add_text("measure", &Row::measure);
  if (!all_share(rows, &Row::dims)) add_text("dims", &Row::dims, 200);
  add({"value"},
      [&](const Row& row) { return number_cell(fitted(row) ? "{:.6f}" : "{:.15f}", row.value); });
  add({"interval"}, [](const Row& row) {
    return number_cell("{:.6f} to ", row.interval_low) + number_cell("{:.6f}", row.interval_high);
  });
  add_number("bias", "{:+.1e}", &Row::bias);
  add({"confident bound"},
      [](const Row& row) { return bound_cell(row.confident_bound, 6, false); });
  add_number("exact", "{:.15f}", &Row::exact);
  add({"difference"}, [](const Row& row) { return number_cell("{:.0e}", row.value - row.exact); });
  add_number("gap", "{:.0e}", &Row::gap);
  add({"lower bound"}, [&](const Row& row) {
    return bound_cell(row.concave || fitted(row) ? absent : row.lower_bound, digits, false);
  });
  add({"upper bound"}, [&](const Row& row) {
    const bool shown = (row.concave || row.is_formula) && !fitted(row);
    return bound_cell(shown ? row.upper_bound : absent, digits, true);
  });
  if (experiment.proves) add_text("proof", &Row::proof, 30);
  add_number("threshold", "{:.9f}", &Row::threshold);
  add({"proved threshold"},
      [](const Row& row) { return bracket_cell(row.threshold_lower, row.threshold_upper); });
  add_text("verdict", &Row::verdict);
  add_number("rank", "{}", &Row::rank);
  add_number("k", "{}", &Row::cardinality);
  add_text("status", &Row::status);
  add_number("seconds", "{:.3f}", &Row::seconds);
  drop_empty_columns(table);
  return table;
}

Table summary_table(const ExperimentResults& results, std::size_t max_rows) {
  const std::vector<Axis>& axes = results.experiment->axes;
  const std::vector<std::size_t> kept = results.kept_axes();
  Table table;
  for (const std::size_t a : kept) table.push_back(axis_column(axes[a]));
  table.insert(table.end(), {{"mean"}, {"std"}, {"min"}, {"max"}, {"count"}});
  for (const Quantile& quantile : summary_quantiles) table.push_back({quantile.name});
  for (std::size_t g = 0; g < std::min(max_rows, results.groups.size()); ++g) {
    const Group& group = results.groups[g];
    auto column = table.begin();
    for (const std::size_t a : kept) column++->cells.push_back(axis_cell(axes[a], group.at[a]));
    for (const double x : {group.mean, group.deviation, group.min, group.max}) {
      column++->cells.push_back(number_cell("{:.9f}", x));
    }
    column++->cells.push_back(std::to_string(group.count));
    for (const double x : group.quantiles) column++->cells.push_back(number_cell("{:.6f}", x));
  }
  drop_empty_columns(table);
  return table;
}

std::string common_settings(const std::vector<Row>& rows) {
  std::vector<std::string> parts;
  if (rows.empty()) return "";
  if (all_share(rows, &Row::measure)) parts.push_back(rows[0].measure);
  if (std::all_of(rows.begin(), rows.end(), [](const Row& row) { return row.concave; })) {
    parts.emplace_back("concave roof");
  }
  if (all_share(rows, &Row::dims)) parts.push_back("dims " + rows[0].dims);
  if (all_share(rows, &Row::optimizer)) parts.push_back(rows[0].optimizer);
  return printable(fmt::format("{}", fmt::join(parts, ", ")));
}

std::string summary_heading(const Experiment& experiment) {
  std::vector<std::string> keys;
  keys.reserve(experiment.summarized.size());
  for (const std::size_t a : experiment.summarized) keys.push_back(experiment.axes[a].key());
  const std::string of = experiment.finds_zero() ? " of " + experiment.search->names()[0] : "";
  return printable(
      fmt::format("mean and standard deviation{} over {}", of, fmt::join(keys, " and ")));
}

std::string terminal_text(const Table& table) {
  std::vector<std::string> lines(table.empty() ? 0 : table[0].cells.size() + 1);
  for (const Column& column : table) {
    std::size_t width = character_count(column.heading);
    for (const std::string& cell : column.cells) width = std::max(width, character_count(cell));
    for (std::size_t i = 0; i < lines.size(); ++i) {
      const std::string& cell = i == 0 ? column.heading : column.cells[i - 1];
      const std::string padding(width - character_count(cell), ' ');
      lines[i] += "  " + (column.numeric ? padding + cell : cell + padding);
    }
  }
  std::string text;
  for (const std::string& line : lines)
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  return text;
}

}  // namespace qroof::pipeline
