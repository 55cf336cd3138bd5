#include "engine/pipeline/find/objective.hpp"

#include <fmt/core.h>

#include "engine/analysis/threshold/vanishing.hpp"
#include "engine/pipeline/find/visibility.hpp"

namespace qroof::pipeline {
namespace {

/// Above it a visibility takes longer than the solves of a roof that it saves.
constexpr Index max_visibility_dimension = 16;
constexpr double noise_over_accuracy = 3;
constexpr double visibility_accuracy = 1e-8;
/// In units of the noise. A gap is an upper estimate, and the value mostly far better.
constexpr double harmless_gap = 100;

Spectrum spectrum_of(const Job& job) {
  Spectrum spectrum;
  Warnings ignored;  // the row of the place that is found has them
  prepare_in_time(
      job.options.time_limit, [&] { return !job.options.on_progress({}); },
      [&] { spectrum = job.state.spectrum(job.options.spectrum, ignored); });
  return spectrum;
}

}  // namespace

Objective::Objective(const Task& task, const Search& search, const Worker& worker)
    : task_(task), search_(search), worker_(worker), needed_(task.quantities().size()) {
  const Quantity& searched = task.quantities()[search.quantity];
  label_ = searched.name;
  is_signed_ = !searched.formula.empty();
  needed_[search.quantity] = true;
  for (auto q = task.order().rbegin(); q != task.order().rend(); ++q) {
    if (!needed_[*q]) continue;
    for (const std::size_t input : task.quantities()[*q].inputs) needed_[input] = true;
  }
  for (const std::size_t q : task.roofs()) {
    if (!needed_[q]) continue;
    const Job first = job(q, task.probes()[0], true);
    proves_ = proves_ || !first.options.provers.empty();
    noise_ += noise_over_accuracy * first.options.accuracy;
    if (q != search.quantity) continue;
    if (label_.empty()) label_ = first.measure.name;
    const bool has_free_states = free_states_of(first.measure).has_value();
    is_signed_ = !has_free_states;
    by_visibility_ = search.goal == Goal::zero && has_free_states && !first.options.concave &&
                     !first.state.counts && !first.state.means &&
                     first.state.dimension <= max_visibility_dimension;
  }
  if (!by_visibility_) return;
  label_ = "1 − v, positive where the roof is";
  noise_ = noise_over_accuracy * visibility_accuracy;
  // A path of low rank may touch zero at a product state, and filters would hide its approach.
  for (const double share : {0.5, 0.0625, 0.0, 1.0}) {
    if (filters_) break;
    const Spectrum state = spectrum_of(job(search.quantity, {share}, false));
    filters_ = 2 * state.rank() > state.dimension();
  }
}

Job Objective::job(std::size_t quantity, const Shares& at, bool with_provers) const {
  Node keys = task_.keys(quantity, at);
  if (Node* solve = keys.find("solve")) solve->take("threshold");
  Job made = worker_.job(task_, keys);
  if (!with_provers) made.options.provers.clear();
  if (search_.goal == Goal::zero && !made.options.accuracy_given) {
    made.options.accuracy = threshold::options_near_zero(made.measure, {}).accuracy;
    made.options.accuracy_given = true;
  }
  return made;
}

Record Objective::record_at(const Shares& at, bool with_provers) {
  std::vector<Record> records(needed_.size());
  for (const std::size_t q : task_.order()) {
    if (!needed_[q]) continue;
    if (!task_.quantities()[q].formula.empty()) {
      records[q] = formula_record(task_, q, at, records);
      continue;
    }
    const Answer answer = whole_answer(job(q, at, with_provers));
    const Result& roof = answer.roof;
    const bool nearly = roof.gap && std::abs(*roof.gap) <= harmless_gap * noise_;
    if (falls_short(roof.outcome()) && !nearly) ++short_solves_;
    records[q] = answer.record(Detail::summary);
  }
  return records[search_.quantity];
}

double Objective::operator()(const Shares& at) {
  ++evaluations_;
  try {
    if (worker_.stopped()) throw Stopped("interrupted", "interrupted");
    if (!by_visibility_) return record_at(at, false)["value"].number;
    const Job own = job(search_.quantity, at, false);
    const std::optional<FreeStates> free = free_states_of(own.measure);
    if (!free) throw InputError("the measure has no free states here");
    const Spectrum state = spectrum_of(own);
    return 1 - visibility_of(filters_ ? locally_filtered(state, free->dims) : state, *free,
                             own.options);
  } catch (const std::runtime_error& error) {
    throw ComputeError(fmt::format("at {}: {}", search_.describe(at), error.what()));
  }
}

std::optional<int> Objective::proved_sign(const Shares& at) {
  if (by_visibility_) {
    const Job own = job(search_.quantity, at, false);
    const std::optional<FreeStates> free = free_states_of(own.measure);
    if (!free) return std::nullopt;
    const std::optional<bool> is_free = decide(spectrum_of(own), *free, own.options).free;
    return is_free ? std::optional(*is_free ? 0 : 1) : std::nullopt;
  }
  const Record record = record_at(at, true);
  if (!record["confidence"].is_null()) return std::nullopt;
  const Datum& lower = record["lower_bound"];
  const Datum& upper = record["upper_bound"];
  if (!lower.is_null() && lower.number > 0) return 1;
  if (!upper.is_null() && upper.number < 0) return -1;
  if (!lower.is_null() && !upper.is_null() && lower.number == 0 && upper.number == 0) return 0;
  return std::nullopt;
}

}  // namespace qroof::pipeline
