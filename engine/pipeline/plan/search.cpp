#include "engine/pipeline/plan/search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "engine/pipeline/plan/let.hpp"

namespace qroof::pipeline {
namespace {

constexpr std::size_t max_searched_names = 8;
constexpr std::size_t samples_for_each_name = 16;
constexpr double max_samples = 100'000;
/// In the name itself, or as a share of a range that is shorter than 1.
constexpr double default_tolerance = 1e-7;

Goal goal_of(const Value& find) {
  find.allow("find key",
             {"zero", "maximum", "minimum", "from", "to", "of", "count", "scale", "tolerance"});
  std::vector<Goal> goals;
  for (std::size_t g = 0; g < goal_names.size(); ++g) {
    if (find.find(goal_names[g])) goals.push_back(static_cast<Goal>(g));
  }
  if (goals.size() != 1) find.fail("give one of 'zero', 'maximum' and 'minimum'");
  return goals[0];
}

Value wanted_by(const Value& find) {
  return find.at(goal_names[static_cast<std::size_t>(goal_of(find))]);
}

/// From [FROM, TO], or from the keys `from`, `to` and `scale`.
SearchRange read_search_range(const std::string& name, const Value& given, const Value& find) {
  const bool pair = !given.is(Node::Kind::map);
  if (pair && given.any_number().size() != 2) given.fail("a range is [FROM, TO]");
  SearchRange range{name, (pair ? given.list()[0] : given.at("from")).real(),
                    (pair ? given.list()[1] : given.at("to")).real()};
  if (range.from == range.to) given.fail("the two ends of the range are equal");
  if (!std::isfinite(range.to - range.from)) given.fail("the range is too long");
  if (const auto scale = (!pair && given.find("scale") ? given : find).find("scale")) {
    range.logarithmic = scale->choice("scale", {"linear", "log"}) == 1;
    if (range.logarithmic && std::min(range.from, range.to) <= 0)
      scale->fail("a log range needs positive ends");
  }
  return range;
}

}  // namespace

double SearchRange::at(double share) const {
  if (!logarithmic || share == 0 || share == 1) return std::lerp(from, to, share);
  return std::clamp(std::exp(std::lerp(std::log(from), std::log(to), share)), std::min(from, to),
                    std::max(from, to));
}

double SearchRange::rate(double share) const {
  return std::abs(logarithmic ? at(share) * (std::log(to) - std::log(from)) : to - from);
}

std::vector<std::string> searched_names(const Node& experiment) {
  const std::optional<Value> find = Value(experiment).find("find");
  if (!find) return {};
  const Value wanted = wanted_by(*find);
  std::vector<std::string> names;
  if (!wanted.is(Node::Kind::map)) names.push_back(wanted.text());
  for (const Node& entry : wanted.node().items) names.push_back(entry.key);
  if (names.empty() || names.size() > max_searched_names)
    wanted.fail(fmt::format("give from 1 to {} names", max_searched_names));
  for (const std::string& name : names) wanted.blame([&] { check_name(name); });
  return names;
}

Search::Search(const Node& experiment, const std::vector<std::string>& quantities) {
  const std::vector<std::string> searched = searched_names(experiment);
  Node bound = *experiment.find("find");
  bound.use_names(let_values(experiment, {}, {searched.begin(), searched.end()}));
  const Value find(bound, "find");
  goal = goal_of(find);
  const Value wanted = wanted_by(find);
  if (wanted.is(Node::Kind::map)) {
    for (const char* end : {"from", "to"}) {
      if (find.find(end)) find.at(end).fail("each name has its own range already");
    }
    for (const Value& entry : wanted.entries()) {
      if (entry.is(Node::Kind::map)) entry.allow("range key", {"from", "to", "scale"});
      ranges.push_back(read_search_range(entry.node().key, entry, find));
    }
  } else {
    ranges.push_back(read_search_range(wanted.text(), find, find));
  }
  if (goal == Goal::zero && ranges.size() > 1)
    wanted.fail("a zero is found in one name; sweep the others");

  if (const auto of = find.find("of")) {
    if (quantities.empty()) of->fail("this names one of 'quantities', and there are none");
    quantity = of->choice("quantity", quantities);
  } else if (!quantities.empty()) {
    quantity = quantities.size() - 1;
  }
  count = find.find("count") ? static_cast<std::size_t>(find.at("count").integer(2, max_samples))
                             : samples_for_each_name * ranges.size() + 1;
  const std::optional<Value> given = find.find("tolerance");
  if (given && given->real() <= 0) given->fail("the tolerance must be positive");
  for (const SearchRange& range : ranges) {
    const double rate = std::max(range.rate(0), range.rate(1));
    tolerance =
        std::min(tolerance, given ? given->real() / rate : default_tolerance / std::max(rate, 1.0));
  }
  constexpr double finest_share = 1e-14;
  constexpr double coarsest_share = 1e-2;
  tolerance = std::clamp(tolerance, finest_share, coarsest_share);
}

std::vector<std::string> Search::names() const {
  std::vector<std::string> all;
  all.reserve(ranges.size());
  for (const SearchRange& range : ranges) all.push_back(range.name);
  return all;
}

std::string Search::describe(const Shares& at) const {
  std::vector<std::string> parts;
  parts.reserve(ranges.size());
  for (std::size_t r = 0; r < ranges.size(); ++r)
    parts.push_back(fmt::format("{} = {:.8g}", ranges[r].name, ranges[r].at(at[r])));
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace qroof::pipeline
