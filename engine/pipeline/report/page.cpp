#include "engine/pipeline/report/page.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "engine/core/base/version.hpp"
#include "engine/io/files/files.hpp"
#include "engine/pipeline/plan/yaml.hpp"
#include "engine/pipeline/report/figure.hpp"
#include "engine/pipeline/report/gnuplot.hpp"
#include "engine/pipeline/report/table.hpp"
#include "engine/pipeline/report/text.hpp"

namespace qroof::pipeline {
namespace {

constexpr const char* page_head = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { margin-bottom: .25rem; }
h2 { margin: 2.5rem 0 .25rem; padding-top: 1rem; border-top: 1px solid #ddd; }
p { margin: .5rem 0; }
a, summary { color: #00609c; }
summary { cursor: pointer; margin: .5rem 0; }
.facts, figcaption, footer { color: #555; font-size: .9rem; }
.facts { white-space: pre-line; }
.notes { font-size: .9rem; background: #fff6e5; border-left: 4px solid #e69f00;
         padding: .5rem 1rem .5rem 2rem; }
figure { margin: 1.25rem 0; max-width: 47.5rem; }
figure svg { width: 100%; height: auto; }
.scroll, pre { overflow-x: auto; }
pre { background: #f6f6f6; padding: .75rem; font-size: .85rem; }
table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; }
th, td { padding: .15rem .6rem; text-align: right; white-space: nowrap; }
th { border-bottom: 1px solid #888; }
tbody tr:nth-child(even) { background: #f6f6f6; }
.text { text-align: left; }
footer { margin: 2.5rem 0; padding-top: 1rem; border-top: 1px solid #ddd; }
</style>
)";

constexpr const char* page_legend =
    "<p>The <b>value</b> is the average over the decomposition found: an upper bound on a convex "
    "roof, and a lower bound on a concave one unless the measure itself comes from a search. The "
    "<b>gap</b> estimates its distance to the roof, "
    "and is no proof. The <b>bounds</b> are proved, and the roof lies in a shaded interval. "
    "<b>Exact</b> is a closed form, which the "
    "solver does not see, and <b>k</b> is the number of states in the decomposition.</p>\n";

constexpr const char* counts_legend =
    "<p class=\"facts\">From counts, the <b>value</b> is the roof of the maximum-likelihood state, "
    "and "
    "its <b>interval</b> and <b>bias</b> are estimates. The true state's roof is at least the "
    "<b>confident "
    "bound</b>, at the chosen confidence for each point by itself.</p>\n";

std::string html_table(const Table& table) {
  std::string html = "<div class=\"scroll\"><table>\n";
  for (std::size_t row = 0; !table.empty() && row <= table[0].cells.size(); ++row) {
    html += row == 0 ? "<thead><tr>" : "<tr>";
    for (const Column& column : table) {
      html += fmt::format("<{0}{1}>{2}</{0}>", row == 0 ? "th" : "td",
                          column.numeric ? "" : " class=\"text\"",
                          escape_markup(row == 0 ? column.heading : column.cells[row - 1]));
    }
    html += row == 0 ? "</tr></thead>\n" : "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string html_details(const std::string& summary, const std::string& content, bool open) {
  return fmt::format("<details{}><summary>{}</summary>\n{}</details>\n", open ? " open" : "",
                     escape_markup(summary), content);
}

std::string html_yaml(const Node& node) {
  return "<pre>" + escape_markup(yaml_document(node)) + "</pre>";
}

std::string html_paragraph(const std::string& text, const char* attributes = "") {
  return text.empty() ? "" : fmt::format("<p{}>{}</p>\n", attributes, escape_markup(text));
}

std::string facts_of(const ExperimentResults& found) {
  double error = absent;
  double gap = absent;
  double seconds = 0;
  for (const Numbers& n : found.numbers) {
    error = std::fmax(error, std::abs(n.value - n.exact));
    gap = std::fmax(gap, n.gap);
    seconds += std::isnan(n.seconds) ? 0 : n.seconds;
  }
  std::vector<std::string> statuses;
  statuses.reserve(found.statuses.size());
  for (const auto& [status, count] : found.statuses)
    statuses.push_back(fmt::format("{} {}", count, status));
  std::string facts =
      fmt::format("{} ({}), solved in {:.{}f} s.", counted(found.numbers.size(), "point"),
                  fmt::join(statuses, ", "), seconds, seconds < 1 ? 3 : 1);
  if (!std::isnan(error) || !std::isnan(gap)) facts += "\n";
  if (!std::isnan(error))
    facts += fmt::format(" Largest distance to the closed form: {:.1e}.", error);
  if (!std::isnan(gap)) facts += fmt::format(" Largest gap: {:.1e}.", gap);
  return facts;
}

class Page {
 public:
  Page(const std::filesystem::path& folder, const Plan& plan, const Warn& warn)
      : folder_(folder), plan_(plan), warn_(warn) {}

  std::string html(const std::vector<ExperimentResults>& results) {
    const Value root(plan_.resolved());
    std::string sections = lone_histories(results);
    std::vector<std::string> links;
    for (std::size_t e = 0; e < results.size(); ++e) {
      links.push_back(fmt::format("<a href=\"#experiment-{}\">{}</a>", e + 1,
                                  escape_markup(results[e].experiment->name)));
      sections += section(e, results[e]);
    }
    if (!plot_error_.empty()) {
      const std::string message = "plots are missing from the report: " + plot_error_ +
                                  "; with gnuplot installed, the same command draws them";
      warn_(message);
      sections.insert(0, html_paragraph("Some " + message + ".", " class=\"notes\""));
    }
    return fmt::format(
        "{0}<title>{1}</title>\n<h1>{1}</h1>\n{2}<p class=\"facts\">qroof {3}, seed {4}, {5}. "
        "{6}</p>\n"
        "{7}<footer>{8}{9}</footer>\n</html>\n",
        page_head, escape_markup(root.text_at("title")),
        html_paragraph(root.text_at("description")), version(), escape_markup(root.text_at("seed")),
        counted(plan_.size(), "point"),
        fmt::join(links.size() > 1 ? links : std::vector<std::string>(), " · "), sections,
        page_legend, html_details("The pipeline as it ran", html_yaml(plan_.resolved()), false));
  }

 private:
  /// Experiments of one point share a convergence figure.
  std::string lone_histories(const std::vector<ExperimentResults>& results) {
    std::vector<History> histories;
    std::string html;
    for (const ExperimentResults& found : results) {
      if (found.experiment->size == 1 && !found.histories.empty())
        histories.push_back(found.histories[0]);
      if (histories.size() == max_curves || (&found == &results.back() && !histories.empty())) {
        html += figure(convergence_figure("convergence", std::exchange(histories, {})));
      }
    }
    return html;
  }

  std::string section(std::size_t number, const ExperimentResults& found) {
    const Experiment& experiment = *found.experiment;
    std::string html =
        fmt::format("<h2 id=\"experiment-{}\">{}</h2>\n{}{}", number + 1,
                    escape_markup(experiment.name), html_paragraph(experiment.description),
                    html_paragraph(facts_of(found), " class=\"facts\""));
    if (experiment.search && experiment.size == experiment.task_size() &&
        !found.first_rows[0].finding.empty()) {
      html += html_paragraph("Found: " + found.first_rows[0].finding + ".");
    }
    if (experiment.fits_counts) html += counts_legend;
    if (!found.notes.empty()) {
      html += "<ul class=\"notes\">\n";
      for (const std::string& note : found.notes) html += "<li>" + escape_markup(note) + "</li>\n";
      if (found.more_notes > 0)
        html += fmt::format("<li>{} more are in results.csv</li>\n", found.more_notes);
      html += "</ul>\n";
    }
    for (const Figure& drawn : sweep_figures(plan_, found)) html += figure(drawn);
    if (experiment.size > 1 && !found.histories.empty()) {
      html += figure(convergence_figure(experiment.name + ": convergence", found.histories));
    }
    if (!found.groups.empty()) {
      html +=
          html_details("The " + summary_heading(experiment) + part_of(found.groups.size()),
                       html_table(summary_table(found, max_table_rows)), found.groups.size() <= 25);
    }
    const std::string settings =
        experiment.size <= max_table_rows ? common_settings(found.first_rows) : "";
    html += html_details(
        "Results" + (settings.empty() ? "" : ": " + settings) + part_of(experiment.size),
        html_table(result_table(plan_, found.first_rows)),
        experiment.size <= 12 || !plot_error_.empty());
    return html + html_details("Settings",
                               html_yaml(plan_.resolved().find("experiments")->items[number]),
                               false);
  }

  static std::string part_of(std::size_t rows) {
    return rows > max_table_rows ? fmt::format(" (the first {} of {})", max_table_rows, rows) : "";
  }

  std::string figure(const Figure& drawn) {
    const std::string name =
        fmt::format("plots/{:02}-{}.svg", ++figures_, file_name_part(drawn.title));
    std::string svg;
    try {
      svg = draw_svg(drawn);
    } catch (const ComputeError& error) {
      plot_error_ = error.what();
      return "";
    }
    make_folder(folder_ / "plots");
    write_file_atomically(folder_ / name, svg);
    return fmt::format("<figure>{}<figcaption>{} Saved as {}.</figcaption></figure>\n", svg,
                       escape_markup(drawn.caption), name);
  }

  const std::filesystem::path& folder_;
  const Plan& plan_;
  const Warn& warn_;
  int figures_ = 0;
  std::string plot_error_;
};

}  // namespace

void write_report(const std::filesystem::path& folder, const Plan& plan,
                  const std::vector<ExperimentResults>& results, const Warn& warn) {
  write_file_atomically(folder / "report.html", Page(folder, plan, warn).html(results));
}

}  // namespace qroof::pipeline
