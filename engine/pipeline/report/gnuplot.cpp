#include "engine/pipeline/report/gnuplot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/pipeline/report/filter.hpp"
#include "engine/pipeline/report/text.hpp"

namespace qroof::pipeline {
namespace {

/// Okabe and Ito's colours, which stay apart for colour-blind readers; grey stands in for yellow.
constexpr std::array<const char*, max_curves> curve_colours{
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888"};
constexpr std::array<int, max_curves> point_shapes{7, 5, 9, 13, 11, 6, 4, 8};

constexpr const char* unconverged_style =
    "with points pointtype 2 pointsize 1.3 linewidth 2 linecolor '#E00000' title 'not converged'";

class Script {
 public:
  explicit Script(const Figure& figure) : figure_(figure) {
    const std::size_t key_rows = (figure.curves.size() + 2) / 3;
    line(fmt::format("set terminal svg size 760,{} dynamic font 'sans-serif,14' noenhanced",
                     460 + 20 * key_rows) +
         " background 'white'");
    line("set border linecolor '#555555'; set tics out nomirror scale 0.6,0");
    line("set xtics offset 0,0.3; set xlabel offset 0,0.8; set ytics offset 0.5,0");
    line("set title " + label(figure.title, 70) + " offset 0,-0.6");
    set_scale("x", figure.x);
    set_scale("y", figure.y);
    if (figure.cells.empty()) {
      plot_curves();
    } else {
      plot_heat_map();
    }
  }

  [[nodiscard]] const std::string& text() const { return text_; }

  /// The <svg> element of gnuplot's output, with each label's text in its place.
  [[nodiscard]] std::string finish(const std::string& output) const {
    std::size_t at = output.find("<svg");
    if (at == std::string::npos || output.find("</svg>") == std::string::npos) {
      throw ComputeError("gnuplot gave no SVG");
    }
    std::string svg;
    for (std::size_t next = 0; (next = output.find('~', at)) != std::string::npos;) {
      svg.append(output, at, next - at);
      svg += escape_markup(labels_.at(std::stoul(output.substr(next + 1, 8))));
      at = output.find_first_not_of("0123456789x", next + 1);
    }
    svg.append(output, at);
    // A browser would show it as a tooltip.
    const std::string_view title = "<title>Gnuplot</title>";
    if (const std::size_t found = svg.find(title); found != std::string::npos) {
      svg.replace(found, title.size(), "<title>" + escape_markup(labels_[0]) + "</title>");
    }
    return svg;
  }

 private:
  void line(const std::string& command) { text_ += command + "\n"; }

  std::string label(const std::string& text, std::size_t max_length = 44) {
    const std::string& shown = labels_.emplace_back(shortened(text, max_length));
    return fmt::format("'{:x<{}}'", fmt::format("~{}", labels_.size() - 1), character_count(shown));
  }

  void set_scale(const char* axis, const Scale& scale) {
    line(fmt::format("set {}label {}", axis, label(scale.label, 60)));
    if (scale.logarithmic) line(fmt::format("set logscale {0}; set format {0} '%g'", axis));
    if (scale.whole_numbers) line(fmt::format("set {}tics 1", axis));
    if (scale.names.empty()) return;
    std::vector<std::string> tics;
    std::size_t longest = 0;
    for (std::size_t i = 0; i < scale.names.size(); ++i) {
      if (scale.names[i].empty()) continue;
      tics.push_back(fmt::format("{} {}", label(scale.names[i], 28), i));
      longest = std::max(longest, character_count(labels_.back()));
    }
    line(fmt::format("set {0}tics {1} ({2}); set {0}range [-0.5:{3}.5]", axis,
                     longest * tics.size() > 70 ? "rotate by 40 right" : "", fmt::join(tics, ", "),
                     scale.names.size() - 1));
  }

  void plot_heat_map() {
    set_scale("cb", figure_.colour);
    line("$cells << END");
    double largest = 0;
    std::string crosses;
    const auto middle = [](const Scale& scale, double a, double b) {
      return scale.logarithmic ? std::sqrt(a * b) : (a + b) / 2;
    };
    for (const Cell& c : figure_.cells) {
      line(fmt::format("{} {} {} {} {}", c.left, c.right, c.bottom, c.top, c.value));
      largest = std::max(largest, std::abs(c.value));
      if (!c.unconverged) continue;
      crosses += fmt::format("{} {}\n", middle(figure_.x, c.left, c.right),
                             middle(figure_.y, c.bottom, c.top));
    }
    line("END");
    if (!figure_.colour.logarithmic && largest < 1e-9) line("set cbrange [0:1]");
    line("set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')");
    line("set autoscale xfix; set autoscale yfix; set style fill solid border");
    line("set key below Left reverse samplen 2.5 height 0.5 font ',13'");
    line("plot $cells using 1:3:1:2:3:4:5 with boxxyerror linecolor palette notitle" +
         unconverged_plot(crosses));
  }

  /// What to add to a plot command for these lines of x and y.
  std::string unconverged_plot(const std::string& crosses) {
    if (crosses.empty()) return "";
    line("$unconverged << END\n" + crosses + "END");
    return fmt::format(", $unconverged using 1:2 {}", unconverged_style);
  }

  /// Writes the curves' numbers, and sets the range of y. Returns the points that are not
  /// converged.
  std::string write_curves() {
    const bool logarithmic = figure_.y.logarithmic;
    // A bar or a shade that reaches zero leaves a logarithmic plot through its lower edge.
    const auto drawn = [&](double y) { return logarithmic && y < rounding_floor ? 1e-30 : y; };
    double lowest = absent;
    double highest = absent;
    double lowest_bound = absent;
    std::string crosses;
    for (std::size_t c = 0; c < figure_.curves.size(); ++c) {
      line(fmt::format("$curve{} << END", c));
      for (const Mark& m : figure_.curves[c].marks) {
        line(fmt::format("{} {:.10g} {:.10g} {:.10g} {:.10g} {:.10g} {:.10g} {:.10g}", m.x, m.y,
                         drawn(m.low), drawn(m.high), drawn(m.bound), drawn(m.exact),
                         drawn(m.near_bound), drawn(m.confident_bound)));
        lowest = std::fmin(lowest, m.y);
        highest = std::fmax(highest, m.y);
        if (m.bound > rounding_floor) lowest_bound = std::fmin(lowest_bound, m.bound);
        if (m.confident_bound > rounding_floor)
          lowest_bound = std::fmin(lowest_bound, m.confident_bound);
        if (m.unconverged) crosses += fmt::format("{} {:.10g}\n", m.x, m.y);
      }
      line("END");
      for (const Mark& m : figure_.curves[c].other_crossings) {
        lowest = std::fmin(lowest, m.y);
        highest = std::fmax(highest, m.y);
      }
    }
    if (logarithmic) {
      const double decade = std::floor(std::log10(0.9 * std::fmin(lowest, lowest_bound)));
      line(fmt::format("set yrange [1e{}:*]", decade));
    } else if (highest - lowest < 1e-7) {
      // Zooming in on a constant would show its rounding errors as a shape.
      line(fmt::format("set yrange [{}:{}]", std::min(0.0, lowest - 0.05), highest + 0.05));
    }
    return crosses;
  }

  /// A dashed upright line at each place that was found, and a ring for each further crossing.
  void add_findings(std::vector<std::string>& plots) {
    bool any_found = false;
    bool any_other = false;
    for (std::size_t c = 0; c < figure_.curves.size(); ++c) {
      const Curve& curve = figure_.curves[c];
      for (const double x : curve.found) {
        line(
            fmt::format("set arrow from first {0}, graph 0 to first {0}, graph 1 nohead "
                        "dashtype 2 linewidth 1.5 linecolor '{1}'",
                        x, curve_colours.at(c)));
        any_found = true;
      }
      if (curve.other_crossings.empty()) continue;
      line(fmt::format("$others{} << END", c));
      for (const Mark& m : curve.other_crossings) line(fmt::format("{} {:.10g}", m.x, m.y));
      line("END");
      plots.push_back(fmt::format("$others{} using 1:2 with points pointtype 6 linecolor '{}' {}",
                                  c, curve_colours.at(c),
                                  any_other ? "notitle" : "title 'other crossing'"));
      any_other = true;
    }
    if (any_found)
      plots.emplace_back("keyentry with lines dashtype 2 linecolor '#555555' title 'found'");
  }

  void plot_curves() {
    const std::string unconverged = unconverged_plot(write_curves());
    std::vector<std::string> under;
    std::vector<std::string> over;
    bool any_bound = false;
    bool any_shade = false;
    bool any_exact = false;
    bool any_confident = false;
    constexpr const char* confident_style = "linespoints dashtype 2 pointtype 8 pointsize 0.8";
    const bool numeric = figure_.x.names.empty();
    const bool joined = numeric || figure_.from_counts;
    const char* const bound_style =
        joined ? "lines dashtype 3 linewidth 1.3" : "points pointtype 1";
    for (std::size_t c = 0; c < figure_.curves.size(); ++c) {
      const Curve& curve = figure_.curves[c];
      const auto any = [&](auto test) {
        return std::any_of(curve.marks.begin(), curve.marks.end(), test);
      };
      const auto part = [&](const std::string& columns, const std::string& style) {
        return fmt::format("$curve{} using {} with {} linecolor '{}' notitle", c, columns, style,
                           curve_colours.at(c));
      };
      if (any([](const Mark& m) { return !std::isnan(m.bound) && m.bound != 0; })) {
        any_bound = true;
        if (figure_.shaded && any([](const Mark& m) { return !std::isnan(m.near_bound); })) {
          any_shade = true;
          under.push_back(joined ? part("1:7:5", "filledcurves")
                                 : part("1:7:($1-0.15):($1+0.15):5:7", "boxxyerror"));
        }
        under.push_back(part("1:5", bound_style));
      }
      if (figure_.bracketed && any([](const Mark& m) { return !std::isnan(m.near_bound); })) {
        any_bound = true;
        under.push_back(part("1:7", bound_style));
      }
      if (any([](const Mark& m) { return !std::isnan(m.confident_bound); })) {
        any_confident = true;
        under.push_back(part("1:8", confident_style));
      }
      if (any([](const Mark& m) { return m.high > m.low; })) {
        under.push_back(part("1:2:3:4", "yerrorbars pointtype 0"));
      }
      const bool dense = figure_.lines_only || curve.marks.size() > 120;
      under.push_back(fmt::format(
          "$curve{} using 1:2 with {} linewidth 2 linecolor '{}' title {}", c,
          dense && joined
              ? "lines"
              : fmt::format("{} pointtype {} pointsize {}", joined ? "linespoints" : "points",
                            point_shapes.at(c), joined ? 0.55 : 0.9),
          curve_colours.at(c), label(curve.label.empty() ? "qroof" : curve.label)));
      if (any([](const Mark& m) { return !std::isnan(m.exact); })) {
        over.push_back(fmt::format("$curve{} using 1:6 with {} linecolor 'black' {}", c,
                                   joined ? "lines dashtype 2" : "points pointtype 6 pointsize 1.6",
                                   any_exact ? "notitle" : "title 'closed form'"));
        any_exact = true;
      }
    }
    add_findings(over);
    if (any_bound) {
      over.push_back(
          fmt::format("keyentry with {} linecolor '#555555' title 'proved bound'", bound_style));
    }
    if (any_confident) {
      over.push_back(fmt::format("keyentry with {} linecolor '#555555' title 'confident bound'",
                                 confident_style));
    }
    if (any_shade) {
      over.emplace_back("keyentry with boxes linecolor '#555555' title 'proved interval'");
    }
    const bool plain = figure_.curves.size() == 1 && figure_.curves[0].label.empty() &&
                       over.empty() && unconverged.empty();
    line(plain ? "unset key" : "set key below Left reverse samplen 2.5 height 0.5 font ',13'");
    line("set grid linetype 1 linecolor '#e6e6e6'; set style fill transparent solid 0.16 noborder");
    if (numeric) line("set autoscale xfix");
    if (numeric && !figure_.x.logarithmic) line("set offsets graph 0.015, graph 0.015");
    under.insert(under.end(), over.begin(), over.end());
    line(fmt::format("plot {}{}", fmt::join(under, ", "), unconverged));
  }

  const Figure& figure_;
  std::string text_;
  std::vector<std::string> labels_;
};

}  // namespace

std::string draw_svg(const Figure& figure) {
  const Script script(figure);
  // gnuplot would open the user's own terminal first, which may fail or write to the output.
  return script.finish(run_filter({"gnuplot", "--default-settings"}, script.text(), "GNUTERM"));
}

}  // namespace qroof::pipeline
