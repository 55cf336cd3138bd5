// The part of a call that classifies a state.
#include <fmt/core.h>

#include "engine/analysis/partial/classify_means.hpp"
#include "engine/core/kernels/team.hpp"
#include "engine/request/call.hpp"

namespace qroof::request {
namespace {

/// Equal subsystems of prime dimension. Any other split is a cut between them.
Dims finest_equal_dims(Index dimension) {
  Index levels = 2;
  while (levels < dimension && dimension % levels != 0) ++levels;
  Dims dims;
  Index rest = dimension;
  for (; rest % levels == 0; rest /= levels) dims.push_back(levels);
  if (rest == 1 && dims.size() > 1) return dims;
  throw InputError(fmt::format("a state of dimension {} needs {}", dimension, option_name("dims")));
}

}  // namespace

bool applies_to_classification(const Option& option) {
  static const std::set<std::string> others{"steps",      "seed",     "threads", "plugins",
                                            "time_limit", "max_rank", "cutoff"};
  if (option.name == "counts" || option.needs == "counts") return false;
  return option.section == Section::reading || option.section == Section::state ||
         others.contains(option.name);
}

Classification Call::classify(std::size_t index,
                              const std::function<bool(const Progress&)>& on_progress) {
  Choices choices = inputs_.no_choices();
  const Recipe state = read_source(Value(keys_), inputs_, finest_equal_dims, index, choices);
  if (state.counts) throw InputError("counts prove nothing for certain, and cannot be classified");
  apply_options(Value(keys_), Section::experiment, choices);
  SolveOptions options = choices_.solve;
  options.seed = choices.solve.seed;
  options.on_progress = on_progress;
  options.spectrum.repair = state.repair;
  options.spectrum.input_may_be_rounded = state.may_be_rounded;
  Warnings warnings = state.warnings;
  const Dims dims = state.dims.empty() ? finest_equal_dims(state.dimension) : state.dims;
  // Fewer subsystems can be grouped in one way only, up to their order.
  constexpr std::size_t ambiguous_from = 4;
  if (state.dims.empty() && dims.size() >= ambiguous_from) {
    warnings.push_back(fmt::format("the dims are taken to be {}; {} gives others",
                                   format_dims(dims), option_name("dims")));
  }
  Spectrum spectrum;
  if (!state.means) {
    prepare_in_time(
        options.time_limit, [&] { return on_progress && !on_progress({}); },
        [&] { spectrum = density_eig(state.build(warnings), options.spectrum); });
  }
  Classification found = state.means ? classify_means(*state.means, dims, options)
                                     : qroof::classify(spectrum, dims, options);
  found.warnings.insert(found.warnings.begin(), warnings.begin(), warnings.end());
  return found;
}

std::vector<Record> Call::classification_records(const std::function<bool()>& go_on) {
  std::vector<Record> records;
  for (std::size_t i = 0, count = read(); i < count; ++i) {
    try {
      records.push_back(record_of(classify(i, [&](const Progress&) { return go_on(); })));
    } catch (const InputError& error) {
      throw InputError((count > 1 ? place(i) + ": " : "") + error.what());
    }
  }
  return records;
}

}  // namespace qroof::request
