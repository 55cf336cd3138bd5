// What to draw for an experiment, apart from how it is drawn.
#pragma once

#include <string>
#include <vector>

#include "engine/pipeline/report/findings.hpp"

namespace qroof::pipeline {

struct Mark {
  double x = 0;
  double y = absent;
  double low = absent;  ///< with `high`, an error bar
  double high = absent;
  double bound = absent;
  double exact = absent;
};

struct Curve {
  std::string label;
  std::vector<Mark> marks;
};

struct Cell {
  double left, right, bottom, top, value;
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
  std::vector<Cell> cells{};
};

/// Heat maps and curves for the quantities that the experiment plots.
std::vector<Figure> sweep_figures(const Plan& plan, const Findings& findings);

Figure convergence_figure(const std::string& title, const std::vector<History>& histories);

}  // namespace qroof::pipeline
