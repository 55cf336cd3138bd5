#include "engine/pipeline/find/find.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <map>

#include "engine/pipeline/find/crossings.hpp"
#include "engine/pipeline/find/minimum.hpp"
#include "engine/pipeline/find/objective.hpp"

namespace qroof::pipeline {
namespace {

/// For the signs −1, 0 and 1.
const char* sign_name(int sign) { return std::array{"negative", "zero", "positive"}.at(sign + 1); }

class Finder {
 public:
  Finder(const Task& task, const Search& search, const Worker& worker)
      : search_(search), range_(search.ranges[0]), objective_(task, search, worker) {
    const Quantity& searched = task.quantities()[search.quantity];
    subject_ = searched.name.empty() ? "the roof" : "'" + searched.name + "'";
    for (const char* field : {"find", "finding", "find_error", "find_evaluations"})
      finding_.fields.set(field, {});
  }

  Finding run() && {
    if (search_.goal == Goal::zero) {
      find_zero();
    } else {
      find_extremum();
    }
    finding_.fields.set("find_evaluations", objective_.evaluations());
    if (objective_.short_solves() > 0) {
      finding_.warnings.push_back(
          fmt::format("{} of the search's solves did not converge, and may have misled it",
                      objective_.short_solves()));
    }
    if (!finding_.at) return std::move(finding_);
    Datum found(Datum::Kind::map);
    for (std::size_t r = 0; r < search_.ranges.size(); ++r)
      found.set(search_.ranges[r].name, search_.ranges[r].at((*finding_.at)[r]));
    finding_.fields.set("found", std::move(found));
    return std::move(finding_);
  }

 private:
  void conclude(const std::string& outcome, const std::string& sentence, bool warns) {
    finding_.fields.set("find", outcome).set("finding", sentence);
    if (warns) finding_.warnings.push_back(sentence);
  }

  void keep_scan(const std::map<double, double>& samples, double sign) {
    if (samples.empty()) return;
    std::vector<double> x;
    std::vector<double> y;
    for (const auto& [share, value] : samples) {
      x.push_back(range_.at(share));
      y.push_back(sign * value);
    }
    finding_.scan.set("of", objective_.label()).set("x", x).set("y", y);
  }

  void settle(const Shares& at, std::optional<double> error_in_shares) {
    finding_.at = at;
    if (!error_in_shares) return;
    double error = 0;
    for (std::size_t r = 0; r < at.size(); ++r)
      error = std::max(error, *error_in_shares * search_.ranges[r].rate(at[r]));
    finding_.fields.set("find_error", error);
    constexpr double worth_a_warning = 100;
    if (*error_in_shares > worth_a_warning * search_.tolerance) {
      finding_.warnings.push_back(fmt::format("the values place the {} only to about {:.0e}",
                                              goal_names.at(static_cast<std::size_t>(search_.goal)),
                                              error));
    }
  }

  void find_zero() {
    const Crossings seen = find_crossings(
        [&](double share) { return objective_({share}); },
        {search_.count, search_.tolerance, objective_.noise(), objective_.is_signed()});
    keep_scan(seen.samples, 1);
    std::vector<double> places;
    std::vector<std::string> listed;
    for (const Crossing& crossing : seen.found)
      listed.push_back(fmt::format("{:.8g}", places.emplace_back(range_.at(crossing.at))));
    finding_.fields.set("crossings", places);
    if (seen.found.empty()) return conclude("no_crossing", without_crossing(seen), true);

    // The signs below and above a crossing, whichever way the range runs.
    const auto signs = [&](const Crossing& c) {
      return range_.from < range_.to ? std::pair(c.before, c.after) : std::pair(c.after, c.before);
    };
    // A death is preferred to a birth.
    const auto ends =
        std::ranges::find_if(seen.found, [&](const Crossing& c) { return signs(c).first != 0; });
    const Crossing& chosen = ends != seen.found.end() ? *ends : seen.found[0];
    settle({chosen.at}, chosen.error);
    const auto [below, above] = signs(chosen);
    const std::string change =
        below == above ? "touches zero"
                       : fmt::format("goes from {} to {}", sign_name(below), sign_name(above));
    std::string sentence =
        fmt::format("{} {} at {}", subject_, change, search_.describe({chosen.at}));
    const bool several = places.size() > 1;
    if (several) {
      sentence +=
          fmt::format("; the range holds several crossings, at {}", fmt::join(listed, ", "));
    }
    conclude(several ? "several_crossings" : "crossing", sentence, several);
    if (objective_.proves()) prove_sides(seen.found, chosen);
  }

  [[nodiscard]] std::string without_crossing(const Crossings& seen) const {
    const std::string start = fmt::format("no crossing for {} from {:g} to {:g}: {}", range_.name,
                                          range_.from, range_.to, subject_);
    if (!seen.fades.empty()) {
      return fmt::format("{} fades below what can be resolved near {:.3g}, but heads for no zero",
                         start, range_.at(seen.fades[0]));
    }
    const double y = seen.samples.begin()->second;
    const bool negative = objective_.is_signed() && y < -objective_.noise();
    return fmt::format("{} is {} at all {} samples", start,
                       y > objective_.noise() ? "positive"
                       : negative             ? "negative"
                                              : "zero",
                       seen.samples.size());
  }

  /// On each side, the nearest of a few places at which the sign is proved.
  void prove_sides(const std::vector<Crossing>& all, const Crossing& chosen) {
    for (const auto& [direction, sign] : {std::pair(-1, chosen.before), {1, chosen.after}}) {
      if (direction > 0 && chosen.before == chosen.after) break;
      double room = direction < 0 ? chosen.at : 1 - chosen.at;
      for (const Crossing& other : all) {
        const double away = direction * (other.at - chosen.at);
        if (away > 0) room = std::min(room, away / 2);
      }
      std::optional<double> proved;
      constexpr double farthest = 0.1;
      constexpr double widening = 8;
      for (double step = 4 * chosen.error; !proved; step *= widening) {
        const double share = std::clamp(chosen.at + direction * std::min(step, room), 0.0, 1.0);
        if (objective_.proved_sign({share}) == sign) proved = range_.at(share);
        if (step >= room || step * widening > farthest) break;
      }
      finding_.fields.set(fmt::format("proved_{}_at", sign_name(sign)), proved);
      if (proved) continue;
      finding_.warnings.push_back(fmt::format(
          "{} could not be proved {} anywhere near the crossing", subject_, sign_name(sign)));
    }
  }

  void find_extremum() {
    const double sign = search_.goal == Goal::maximum ? -1 : 1;
    const std::string goal = goal_names.at(static_cast<std::size_t>(search_.goal));
    const Minimum best =
        find_minimum([&](const Shares& at) { return sign * objective_(at); },
                     {search_.ranges.size(), search_.count, search_.tolerance, objective_.noise()});
    keep_scan(best.samples, sign);
    settle(best.at, best.error);
    std::string sentence =
        fmt::format("{} has a local {} at {}", subject_, goal, search_.describe(best.at));
    if (best.minima_seen > 1) sentence += fmt::format(", the best of {} seen", best.minima_seen);
    if (!best.error) return conclude("flat", sentence + ", but other places are as good", true);
    if (std::ranges::any_of(best.at, [](double share) { return share == 0 || share == 1; }))
      return conclude("end_of_range", sentence + ", which is the end of a range", true);
    conclude("local_" + goal, sentence + "; a better one may lie between the samples", false);
  }

  const Search& search_;
  const SearchRange& range_;  ///< the first
  Objective objective_;
  std::string subject_;
  Finding finding_;
};

}  // namespace

void Finding::add_to(Record& record, bool is_searched) const {
  for (const Datum& field : fields.items) record.set(field.key, field);
  if (!is_searched) return;
  Datum all = record["warnings"];
  for (const std::string& warning : warnings) all.items.emplace_back(warning);
  record.set("warnings", std::move(all)).set("seconds", record["seconds"].number + seconds);
  if (!scan.is_null()) record.set("scan", scan);
}

Finding run_search(const Task& task, const Search& search, const Worker& worker) {
  const auto start = std::chrono::steady_clock::now();
  Finding finding = Finder(task, search, worker).run();
  finding.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return finding;
}

}  // namespace qroof::pipeline
