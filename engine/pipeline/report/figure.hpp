// What to draw for an experiment, apart from how it is drawn.
#pragma once

#include <string>
#include <vector>

#include "engine/pipeline/report/experiment_results.hpp"

namespace qroof::pipeline {

/// Where a logarithmic scale shows a zero.
inline constexpr double rounding_floor = 1e-16;

struct Mark {
  double x = 0;
  double y = absent;
  double low = absent;  ///< with `high`, an error bar
  double high = absent;
  double bound = absent;       ///< proved, on the far side of the roof
  double near_bound = absent;  ///< the value, if that is proved to bound the roof
  double exact = absent;
  double confident_bound = absent;
  bool unconverged = false;
};

struct Curve {
  std::string label;
  std::vector<Mark> marks;  ///< one without a y breaks the line
  std::vector<Mark> other_crossings{};
  std::vector<double> found{};  ///< places on x
};

struct Cell {
  double left, right, bottom, top, value;
  bool unconverged;
};

struct Scale {
  std::string label{};
  bool logarithmic = false;
  std::vector<std::string> names{};  ///< at 0, 1, …, if the values are not numbers
  bool whole_numbers = false;        ///< so few that each gets a tic
};

/// Curves, or a heat map if it has cells.
struct Figure {
  std::string title{};
  std::string caption{};
  Scale x{};
  Scale y{};
  Scale colour{};
  std::vector<Curve> curves{};
  bool lines_only = false;
  bool shaded = false;       ///< between the two bounds of each curve
  bool bracketed = false;    ///< the two bounds are proved ends of a bracket, and both are drawn
  bool from_counts = false;  ///< its points are joined even if x has names
  std::vector<Cell> cells{};
};

/// Heat maps and curves for the quantities that the experiment plots.
std::vector<Figure> sweep_figures(const Plan& plan, const ExperimentResults& results);

/// Sorts by x. Of a long curve it keeps the lowest and highest mark of each stretch, and one that
/// is not converged.
void thin_out(std::vector<Mark>& marks);

/// `results` has scans.
Figure scan_figure(const ExperimentResults& results, const Search& search, bool logarithmic);

Figure convergence_figure(const std::string& title, const std::vector<History>& histories);

}  // namespace qroof::pipeline
