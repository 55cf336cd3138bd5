// Draws figures with gnuplot, which never sees a user's text: it would run what stands between
// backticks. It draws placeholders of the same length, and the text goes into the finished SVG.
#pragma once

#include <string>

#include "engine/pipeline/report/figure.hpp"

namespace qroof::pipeline {

/// An <svg> element. Throws a ComputeError if gnuplot is missing or fails.
std::string draw_svg(const Figure& figure);

}  // namespace qroof::pipeline
