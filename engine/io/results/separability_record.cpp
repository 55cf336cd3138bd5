// The fields that a threshold or a verdict adds to a result, and those of a classification.
#include <fmt/format.h>

#include "engine/io/results/record.hpp"

namespace qroof {
namespace {

/// The bracket is closed at 1e-6.
constexpr int digits_of_visibility = 8;

std::string threshold_lines(const Separability& s) {
  if (!s.threshold) return labelled_line("threshold", "none");
  std::string text = labelled_line(
      "threshold", fmt::format("{:.7f}", *s.threshold),
      *s.threshold < 1 ? "estimated: the visibility at which white noise takes the roof to zero"
                       : "estimated: the roof is zero without any noise");
  if (s.threshold_lower) {
    text += labelled_line("lower end", bound_text(*s.threshold_lower, false, digits_of_visibility),
                          "proved: the roof is zero up to this visibility");
  }
  if (s.threshold_upper) {
    text += labelled_line("upper end", bound_text(*s.threshold_upper, true, digits_of_visibility),
                          "proved: the roof is positive above this visibility");
  }
  return text;
}

std::string with_distance(const std::string& verdict, std::optional<double> distance) {
  if (!distance) return verdict;
  return fmt::format("{}; a state within {} of this one is", verdict,
                     bound_text(*distance, true, 2));
}

Datum datum_of(const std::optional<bool>& verdict) { return verdict ? Datum(*verdict) : Datum(); }

Datum datum_of(const Classification::Range& range) { return std::vector{range[0], range[1]}; }

std::string range_text(const Classification::Range& range) {
  return range[0] == range[1] ? std::to_string(range[0])
                              : fmt::format("at least {}, at most {}", range[0], range[1]);
}

}  // namespace

std::vector<ResultField> separability_fields(Separability& s) {
  constexpr Detail evidence = Detail::evidence;
  const Detail of_threshold = s.has_threshold ? Detail::summary : evidence;
  const auto verdict_line = [&s] {
    return labelled_line("verdict", s.free_distance     ? with_distance(s.verdict, s.free_distance)
                                    : s.verdict.empty() ? ""
                                                        : "proved: " + s.verdict);
  };
  return {{"threshold", &s.threshold, [&s] { return s.has_threshold ? threshold_lines(s) : ""; },
           of_threshold},
          {"threshold_lower", &s.threshold_lower, {}, of_threshold},
          {"threshold_upper", &s.threshold_upper, {}, of_threshold},
          {"verdict", &s.verdict, verdict_line},
          {"free_distance", &s.free_distance},
          {"has_threshold", &s.has_threshold, {}, evidence},
          {"free_kets", &s.mixture.kets, {}, evidence},
          {"free_partitions", &s.mixture.partitions, {}, evidence},
          {"free_witness", &s.witness.y, {}, evidence},
          {"free_witness_level", &s.witness.level, {}, evidence},
          {"free_witness_multipliers", &s.witness.multipliers, {}, evidence}};
}

Record record_of(const Classification& found) {
  std::vector<Record> cuts;
  cuts.reserve(found.cuts.size());
  for (const Classification::Verdict& cut : found.cuts) {
    cuts.push_back(Record()
                       .set("cut", cut.side)
                       .set("separable", datum_of(cut.separable))
                       .set("distance", cut.distance));
  }
  return Record()
      .set("separable", datum_of(found.whole.separable))
      .set("distance", found.whole.distance)
      .set("cuts", cuts)
      .set("depth", datum_of(found.depth))
      .set("schmidt_number", found.schmidt_number ? datum_of(*found.schmidt_number) : Datum())
      .set("dims", found.dims)
      .set("status", found.stopped ? status_name(*found.stopped) : "finished")
      .set("seconds", found.seconds)
      .set("warnings", found.warnings);
}

std::string classification_text(const Classification& found) {
  const auto words = [](const FreeStates& free, const Classification::Verdict& verdict) {
    return with_distance(verdict_text(free, verdict.separable), verdict.distance);
  };
  std::string text =
      labelled_line("state", "dims " + format_dims(found.dims)) +
      labelled_line("verdict", words(FreeStates::up_to_depth(found.dims, 1), found.whole));
  if (found.schmidt_number) {
    text += labelled_line("Schmidt", "number " + range_text(*found.schmidt_number));
  } else {
    for (const Classification::Verdict& cut : found.cuts)
      text += labelled_line("cut", words(FreeStates::across(found.dims, cut.side), cut));
    const bool genuine = found.depth[0] == std::ssize(found.dims);
    text += labelled_line(
        "depth", range_text(found.depth) + (genuine ? ": genuinely multipartite entangled" : ""));
  }
  return text + "\nAll of this is proved, but for what is called undecided.\n";
}

}  // namespace qroof
