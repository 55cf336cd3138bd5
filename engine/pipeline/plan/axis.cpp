#include "engine/pipeline/plan/axis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/pipeline/plan/let.hpp"
#include "engine/pipeline/plan/yaml.hpp"

namespace qroof::pipeline {
namespace {

/// A numeral for an expression such as pi/4, so that it can be plotted. Anything else is left to
/// the key's reader.
Node numeral_if_any(Node value) {
  if (value.kind != Node::Kind::scalar || value.quoted || value.number()) return value;
  try {
    value.text = fmt::format("{}", Expression(value.text).real(*value.place.names));
  } catch (const InputError&) {
    // a word, or an expression of swept names
  }
  return value;
}

}  // namespace

Axis::Axis(const Value& entry) : key_(entry.node().key), place_(entry.node().place) {
  if (entry.is(Node::Kind::map)) {
    read_range(entry);
    return;
  }
  if (entry.is(Node::Kind::null)) entry.fail("give a list of values, or {from, to, count}");
  std::vector<Node> values;
  for (const Value& item : entry.one_or_more()) {
    values.push_back(takes_text(key_) ? item.node() : numeral_if_any(item.node()));
  }
  take_values(std::move(values));
}

Axis::Axis(std::string key, std::vector<Node> values) : key_(std::move(key)) {
  take_values(std::move(values));
}

void Axis::take_values(std::vector<Node> values) {
  values_ = std::move(values);
  size_ = values_.size();
  double least = Value::unbounded;
  double largest = 0;
  for (const Node& value : values_) {
    numeric_ = numeric_ && value.number();
    least = std::min(least, value.number().value_or(0));
    largest = std::max(largest, value.number().value_or(0));
  }
  // A list such as 1, 10, 100 is plotted on a logarithmic scale, but 1, 2, … 100 is not.
  logarithmic_ =
      least > 0 && largest >= 100 * least && static_cast<double>(size_) < largest / least;
}

void Axis::read_range(const Value& range) {
  range.allow("range key", {"from", "to", "count", "step", "scale"});
  from_ = range.at("from").real();
  to_ = range.at("to").real();
  if (const auto scale = range.find("scale")) {
    logarithmic_ = scale->choice("scale", {"linear", "log"}) == 1;
    if (logarithmic_ && (from_ <= 0 || to_ <= 0)) scale->fail("a log range needs positive ends");
  }
  const std::optional<Value> step = range.find("step");
  if (!step) {
    size_ = static_cast<std::size_t>(range.at("count").integer(1, max_points));
    return;
  }
  if (range.find("count") || logarithmic_) step->fail("'step' goes with neither 'count' nor 'log'");
  const long double width = step->real();
  const long double steps = std::floor((to_ - from_) / width + 1e-9L);
  if (!(steps >= 0 && steps < max_points)) {
    step->fail(fmt::format("this step does not reach 'to' within {} points", max_points));
  }
  size_ = static_cast<std::size_t>(steps) + 1;
  to_ = from_ + steps * width;
}

double Axis::position(std::size_t i) const {
  if (!values_.empty()) return numeric_ ? *values_[i].number() : static_cast<double>(i);
  const long double share = size_ > 1 ? static_cast<long double>(i) / (size_ - 1) : 0;
  if (logarithmic_) return static_cast<double>(from_ * std::pow(to_ / from_, share));
  const long double x = from_ * (1 - share) + to_ * share;
  // Where the ends cancel, what is left of their rounding errors is no part of the value.
  const long double scale = std::abs(from_) * (1 - share) + std::abs(to_) * share;
  if (scale == 0) return 0;
  const long double unit = std::pow(10.0L, std::floor(std::log10(scale)) - 14);
  return static_cast<double>(std::round(x / unit) * unit) + 0.0;
}

Node Axis::value(std::size_t i) const {
  // With 15 digits a grid has the values that one would type: 0.3, not 0.30000000000000004.
  return values_.empty() ? Node::scalar(fmt::format("{:.15g}", position(i)), place_) : values_[i];
}

std::string Axis::label(std::size_t i) const { return yaml_line(value(i)); }

}  // namespace qroof::pipeline
