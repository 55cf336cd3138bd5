// An expression over intervals. The result holds its value at every real point of theirs at which
// it is defined, whatever the rounding.
#pragma once

#include <map>
#include <string>

#include "engine/states/expressions/expression.hpp"

namespace qroof::described {

/// An end that is not known is infinite.
struct Interval {
  double low;
  double high;
};

/// An expression that uses `i` gets the whole line.
Interval enclosure(const Expression& expression, const std::map<std::string, Interval>& names);

}  // namespace qroof::described
