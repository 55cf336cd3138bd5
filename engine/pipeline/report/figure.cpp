#include "engine/pipeline/report/figure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "engine/pipeline/report/table.hpp"

namespace qroof::pipeline {
namespace {

constexpr std::size_t max_cells_across = 80;
constexpr std::size_t max_heat_maps = 6;
constexpr std::size_t max_names = 24;

using Axes = std::vector<std::size_t>;

/// `name` is which of the searched names a plot of what was found shows.
Mark mark_of(const Numbers& n, Plotted quantity, std::size_t name) {
  switch (quantity) {
    case Plotted::threshold:
      return {.y = n.threshold, .bound = n.threshold_lower, .near_bound = n.threshold_upper};
    case Plotted::found:
      if (n.found.empty()) return {};
      return {.y = n.found[name], .bound = n.proved_below, .near_bound = n.proved_above};
    case Plotted::error:
      return {.y = std::abs(n.value - n.exact)};
    case Plotted::gap:
      return {.y = n.gap};
    case Plotted::iterations:
      return {.y = n.iterations};
    case Plotted::evaluations:
      return {.y = n.evaluations};
    case Plotted::seconds:
      return {.y = n.seconds};
    default:
      // The proved bounds of a fit say nothing of the state that was measured.
      if (!std::isnan(n.confidence)) {
        return {.y = n.value,
                .low = n.interval_low,
                .high = n.interval_high,
                .confident_bound = n.confident_bound};
      }
      return {.y = n.value,
              .low = n.concave ? n.value : n.value - n.gap,
              .high = n.concave || n.is_formula ? n.value + n.gap : n.value,
              // On a pure state the bound is the value, and a line to it would mislead.
              .bound = n.rank == 1 ? absent
                       : n.concave ? n.upper_bound
                                   : n.lower_bound,
              .near_bound = n.rank == 1 ? absent
                            : n.concave ? n.lower_bound
                                        : n.upper_bound,
              .exact = n.exact};
  }
}

bool counts_in_ones(const Axis& axis) {
  for (std::size_t i = 0; i < axis.size(); ++i) {
    const double x = axis.position(i);
    if (x != std::round(x) || std::abs(x - axis.position(0)) > 10) return false;
  }
  return true;
}

/// Removes the bars that are too short to see, and says whether any is left.
bool keep_visible_bars(std::vector<Curve>& curves, bool logarithmic) {
  double largest = 1e-4;
  for (const Curve& curve : curves) {
    for (const Mark& mark : curve.marks) largest = std::max(largest, std::abs(mark.y));
  }
  bool any = false;
  for (Curve& curve : curves) {
    for (Mark& mark : curve.marks) {
      const bool visible =
          mark.high - mark.low >
          (logarithmic ? std::max(0.02 * mark.y, rounding_floor) : 0.002 * largest);
      if (!visible) mark.low = mark.high = absent;
      any = any || visible;
    }
  }
  return any;
}

/// The two edges of the cell of each value that a heat map shows, halfway to its neighbours.
std::map<std::size_t, std::pair<double, double>> cell_edges(const Axis& axis) {
  std::map<double, std::size_t> shown;
  for (std::size_t i = 0; i < axis.size(); ++i) {
    if (!is_evenly_chosen(i, axis.size(), max_cells_across)) continue;
    shown.emplace(axis.logarithmic() ? std::log(axis.position(i)) : axis.position(i), i);
  }
  std::map<std::size_t, std::pair<double, double>> edges;
  for (auto at = shown.begin(); at != shown.end(); ++at) {
    double below = at != shown.begin() ? at->first - std::prev(at)->first : 0;
    double above = std::next(at) != shown.end() ? std::next(at)->first - at->first : below;
    if (above == 0) above = 1;
    if (below == 0) below = above;
    const auto back = [&](double x) { return axis.logarithmic() ? std::exp(x) : x; };
    edges[at->second] = {back(at->first - below / 2), back(at->first + above / 2)};
  }
  return edges;
}

/// The figures of one quantity of one experiment.
class Plotter {
 public:
  Plotter(const Plan& plan, const ExperimentResults& results, const Plot& plot,
          std::size_t name = 0)
      : plan_(plan),
        results_(results),
        axes_(results.experiment->axes),
        quantity_(plot.quantity),
        logarithmic_(plot.logarithmic),
        name_(name),
        summary_(quantity_ ==
                     (results.experiment->finds_zero() ? Plotted::found : Plotted::value) &&
                 !results.groups.empty()) {
    const Experiment& experiment = *results.experiment;
    const Axes kept = results.kept_axes();
    for (std::size_t a = 0; a < axes_.size(); ++a) {
      if (a == experiment.index_axis && experiment.time_axis) continue;
      if (a == experiment.quantity_axis && quantity_ == Plotted::found) continue;
      if (axes_[a].size() > 1 && (!summary_ || std::count(kept.begin(), kept.end(), a) > 0)) {
        varying_.push_back(a);
      }
    }
    // The longest numeric axis runs along x, unless it only counts samples or seeds.
    const auto merit = [&](std::size_t a) { return std::tuple(is_continuous(a), axes_[a].size()); };
    ranked_ = varying_;
    std::stable_sort(ranked_.begin(), ranked_.end(),
                     [&](auto a, auto b) { return merit(a) > merit(b); });
  }

  void add_figures(std::vector<Figure>& figures) const {
    if (ranked_.empty()) return;
    const bool grid = ranked_.size() > 1 && is_continuous(ranked_[0]) && is_continuous(ranked_[1]);
    if (grid) add_heat_maps(figures);
    Figure figure = curves();
    if (!figure.curves.empty()) figures.push_back(std::move(figure));
  }

 private:
  [[nodiscard]] bool is_continuous(std::size_t a) const {
    const bool sample = axes_[a].key().ends_with("seed") && varying_.size() > 1;
    return axes_[a].numeric() && !sample;
  }

  /// All rows of a task have what its search found, and one is enough.
  [[nodiscard]] bool is_repeated(const Coordinates& at) const {
    const Experiment& experiment = *results_.experiment;
    return quantity_ == Plotted::found && experiment.quantity_axis && experiment.search &&
           at.back() != experiment.search->quantity;
  }

  template <class Visit>
  void for_each_mark(Visit visit) const {
    const auto show = [&](const Coordinates& at, Mark mark, bool unconverged) {
      if (logarithmic_) mark.y = std::max(mark.y, rounding_floor);
      mark.unconverged = unconverged;
      if (!is_repeated(at)) visit(at, mark);
    };
    if (summary_) {
      for (const Group& g : results_.groups) {
        show(g.at, Mark{.y = g.mean, .low = g.mean - g.deviation, .high = g.mean + g.deviation},
             g.unconverged);
      }
      return;
    }
    for (std::size_t i = 0; i < results_.numbers.size(); ++i) {
      const Mark mark = mark_of(results_.numbers[i], quantity_, name_);
      if (!std::isnan(mark.y))
        show(plan_.coordinates(results_.experiment->first + i), mark,
             results_.numbers[i].unconverged);
    }
  }

  /// A break where there is no crossing, and a mark for each further one.
  void add_crossings(const std::map<std::size_t, std::size_t>& slices, Figure& figure) const {
    for (std::size_t i = 0; i < results_.numbers.size(); ++i) {
      const Numbers& n = results_.numbers[i];
      const Coordinates at = plan_.coordinates(results_.experiment->first + i);
      const auto place = slices.find(slice_of(at, 1));
      if (place == slices.end() || is_repeated(at)) continue;
      Curve& curve = figure.curves[place->second];
      const double x = axes_[ranked_[0]].position(at[ranked_[0]]);
      if (n.found.empty()) curve.marks.push_back({.x = x});
      for (const double y : n.crossings) {
        if (y != n.found.at(0)) curve.other_crossings.push_back({x, y});
      }
    }
  }

  /// One number for a position on all but the first `drawn` axes.
  [[nodiscard]] std::size_t slice_of(const Coordinates& at, std::size_t drawn) const {
    std::size_t slice = 0;
    for (const std::size_t a : varying_) {
      if (!is_drawn(a, drawn)) slice = slice * axes_[a].size() + at[a];
    }
    return slice;
  }

  [[nodiscard]] bool is_drawn(std::size_t a, std::size_t drawn) const {
    return a == ranked_[0] || (drawn == 2 && a == ranked_[1]);
  }

  [[nodiscard]] std::string slice_label(const Coordinates& at, std::size_t drawn) const {
    std::vector<std::string> parts;
    for (const std::size_t a : varying_) {
      if (!is_drawn(a, drawn)) parts.push_back(results_.experiment->curve_label(a, at[a]));
    }
    return fmt::format("{}", fmt::join(parts, ", "));
  }

  /// At most `wanted` slices, each with its place among them; and a sentence if there are more.
  [[nodiscard]] std::pair<std::map<std::size_t, std::size_t>, std::string> choose_slices(
      std::size_t drawn, std::size_t wanted) const {
    std::vector<std::size_t> all;
    for_each_mark([&](const Coordinates& at, const Mark&) { all.push_back(slice_of(at, drawn)); });
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());
    std::map<std::size_t, std::size_t> chosen;
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (is_evenly_chosen(i, all.size(), wanted)) chosen.emplace(all[i], chosen.size());
    }
    if (chosen.size() == all.size()) return {chosen, ""};
    return {chosen, fmt::format("{} of {} {} are shown. ", chosen.size(), all.size(),
                                drawn == 1 ? "curves" : "maps")};
  }

  [[nodiscard]] Scale axis_scale(std::size_t a) const {
    Scale scale{results_.experiment->short_key(a), axes_[a].logarithmic()};
    scale.whole_numbers = axes_[a].numeric() && !scale.logarithmic && counts_in_ones(axes_[a]);
    if (axes_[a].numeric()) return scale;
    for (std::size_t i = 0; i < axes_[a].size(); ++i) {
      scale.names.push_back(is_evenly_chosen(i, axes_[a].size(), max_names) ? axes_[a].label(i)
                                                                            : "");
    }
    return scale;
  }

  [[nodiscard]] Scale quantity_scale() const {
    const std::optional<Search>& search = results_.experiment->search;
    if (quantity_ == Plotted::found && search) return {search->ranges[name_].name, logarithmic_};
    if (quantity_ == Plotted::value) {
      return {results_.measure.empty() ? "value" : results_.measure, logarithmic_};
    }
    return {quantity_ == Plotted::error ? "|value − exact|"
                                        : plotted_names[static_cast<std::size_t>(quantity_)],
            logarithmic_};
  }

  [[nodiscard]] Figure curves() const {
    const auto chosen = choose_slices(1, max_curves);
    Figure figure{.title = results_.experiment->name,
                  .caption = chosen.second,
                  .x = axis_scale(ranked_[0]),
                  .y = quantity_scale(),
                  .curves = std::vector<Curve>(chosen.first.size())};
    for_each_mark([&](const Coordinates& at, Mark mark) {
      const auto place = chosen.first.find(slice_of(at, 1));
      if (place == chosen.first.end()) return;
      Curve& curve = figure.curves[place->second];
      if (curve.marks.empty()) curve.label = slice_label(at, 1);
      mark.x = axes_[ranked_[0]].position(at[ranked_[0]]);
      curve.marks.push_back(mark);
    });
    if (quantity_ == Plotted::found && !summary_) add_crossings(chosen.first, figure);
    for (Curve& curve : figure.curves) thin_out(curve.marks);
    // The cheap bounds of several curves would shade most of the plot.
    figure.shaded = figure.curves.size() == 1 || results_.experiment->proves;
    figure.from_counts = results_.experiment->fits_counts;
    figure.bracketed = quantity_ == Plotted::found || quantity_ == Plotted::threshold;
    if (summary_) {
      figure.caption += "Points and bars: " + summary_heading(*results_.experiment) + ".";
    } else if (quantity_ == Plotted::threshold) {
      figure.caption += "The largest v at which the roof of v ρ + (1 − v) 1/d is zero.";
    } else if (const auto& search = results_.experiment->search; search && figure.bracketed) {
      figure.caption +=
          fmt::format("The place of the {}{}.", search->goal == Goal::zero ? "" : "local ",
                      goal_names.at(static_cast<std::size_t>(search->goal)));
    } else if (figure.from_counts && quantity_ == Plotted::value) {
      figure.caption +=
          "Points and bars: the roof of the fit to the counts, and its bootstrap interval.";
    } else if (keep_visible_bars(figure.curves, logarithmic_)) {
      figure.caption += "A bar shows the gap.";
    }
    return figure;
  }

  void add_heat_maps(std::vector<Figure>& figures) const {
    const std::size_t x = ranked_[0];
    const std::size_t y = ranked_[1];
    const auto chosen = choose_slices(2, max_heat_maps);
    const auto columns = cell_edges(axes_[x]);
    const auto rows = cell_edges(axes_[y]);
    std::vector<Figure> maps(chosen.first.size(), {.caption = chosen.second,
                                                   .x = axis_scale(x),
                                                   .y = axis_scale(y),
                                                   .colour = quantity_scale()});
    for_each_mark([&](const Coordinates& at, const Mark& mark) {
      const auto place = chosen.first.find(slice_of(at, 2));
      if (place == chosen.first.end() || !columns.contains(at[x]) || !rows.contains(at[y])) return;
      Figure& map = maps[place->second];
      const std::string label = slice_label(at, 2);
      map.title = results_.experiment->name + (label.empty() ? "" : ": " + label);
      const auto [left, right] = columns.at(at[x]);
      const auto [bottom, top] = rows.at(at[y]);
      map.cells.push_back({left, right, bottom, top, mark.y, mark.unconverged});
    });
    for (Figure& map : maps) {
      if (std::max(axes_[x].size(), axes_[y].size()) > max_cells_across) {
        map.caption += fmt::format("At most {} values of each key are drawn.", max_cells_across);
      }
      if (!map.cells.empty()) figures.push_back(std::move(map));
    }
  }

  const Plan& plan_;
  const ExperimentResults& results_;
  const std::vector<Axis>& axes_;
  Plotted quantity_;
  bool logarithmic_;
  std::size_t name_;
  bool summary_;
  Axes varying_;
  Axes ranked_;
};

/// What was found, or without a sweep how; the value, unless it is zero throughout; any threshold.
std::vector<Plot> default_plots(const ExperimentResults& results) {
  const Experiment& experiment = *results.experiment;
  std::vector<Plot> plots;
  if (experiment.search) {
    const bool alone = experiment.size == experiment.task_size();
    plots.push_back(alone ? Plot{Plotted::scan}
                          : Plot{Plotted::found, experiment.search->ranges[0].logarithmic});
  }
  if (!experiment.finds_zero() || experiment.quantities.size() > 1) plots.emplace_back();
  plots.push_back({Plotted::threshold});
  return plots;
}

}  // namespace

std::vector<Figure> sweep_figures(const Plan& plan, const ExperimentResults& results) {
  const std::optional<Search>& search = results.experiment->search;
  std::vector<Figure> figures;
  for (const Plot& plot : results.experiment->plots.value_or(default_plots(results))) {
    if (plot.quantity == Plotted::scan) {
      if (search && !results.scans.empty())
        figures.push_back(scan_figure(results, *search, plot.logarithmic));
      continue;
    }
    const std::size_t names = plot.quantity == Plotted::found && search ? search->ranges.size() : 1;
    for (std::size_t name = 0; name < names; ++name)
      Plotter(plan, results, plot, name).add_figures(figures);
  }
  return figures;
}

}  // namespace qroof::pipeline
