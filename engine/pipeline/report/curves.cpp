// Curves that come from within a point, and not from a sweep.
#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "engine/pipeline/report/figure.hpp"

namespace qroof::pipeline {

void thin_out(std::vector<Mark>& marks) {
  constexpr std::size_t max_marks = 1000;
  std::stable_sort(marks.begin(), marks.end(),
                   [](const Mark& a, const Mark& b) { return a.x < b.x; });
  if (marks.size() <= max_marks) return;
  const std::size_t stretches = max_marks / 2;
  std::vector<Mark> kept;
  for (std::size_t s = 0; s < stretches; ++s) {
    Mark* const first = marks.data() + s * marks.size() / stretches;
    Mark* const last = marks.data() + (s + 1) * marks.size() / stretches;
    const auto [lowest, highest] =
        std::minmax_element(first, last, [](const Mark& a, const Mark& b) { return a.y < b.y; });
    Mark* const open = std::find_if(first, last, [](const Mark& m) { return m.unconverged; });
    for (const Mark* mark : std::set{lowest, highest, open != last ? open : lowest})
      kept.push_back(*mark);
  }
  marks = std::move(kept);
}

Figure scan_figure(const ExperimentResults& results, const Search& search, bool logarithmic) {
  Figure figure{.title = results.experiment->name,
                .caption = "The samples with which the search began.",
                .x = {search.ranges[0].name, search.ranges[0].logarithmic},
                .y = {results.scans[0].of, logarithmic}};
  for (const Scan& scan : results.scans) {
    Curve& curve = figure.curves.emplace_back(Curve{scan.label, {}, {}, scan.found});
    for (std::size_t i = 0; i < scan.x.size(); ++i)
      curve.marks.push_back(
          {scan.x[i], logarithmic ? std::max(scan.y[i], rounding_floor) : scan.y[i]});
    thin_out(curve.marks);
  }
  return figure;
}

Figure convergence_figure(const std::string& title, const std::vector<History>& histories) {
  const bool exact = std::none_of(histories.begin(), histories.end(),
                                  [](const History& history) { return std::isnan(history.exact); });
  Figure figure{.title = title,
                .caption = "The value at each iteration of the best restart.",
                .x = {"iteration"},
                .y = {exact ? "|value − exact|" : "|value − last value|", true},
                .lines_only = true};
  for (const History& history : histories) {
    Curve& curve = figure.curves.emplace_back(Curve{history.label, {}});
    const double goal = exact ? history.exact : history.values.back();
    for (const double value : history.values) {
      curve.marks.push_back({static_cast<double>(curve.marks.size()),
                             std::max(rounding_floor, std::abs(value - goal))});
    }
    thin_out(curve.marks);
  }
  return figure;
}

}  // namespace qroof::pipeline
