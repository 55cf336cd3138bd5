#include "engine/request/counts.hpp"

#include <fmt/core.h>

#include "engine/analysis/counts/trace_out.hpp"
#include "engine/io/counts/count_file.hpp"
#include "engine/request/digest.hpp"

namespace qroof::request {

std::vector<Counts> counts_in(const std::filesystem::path& file, const Choices& choices) {
  return read_count_groups(file, choices.count_file);
}

std::vector<Counts> counts_in(const CountsInMemory& held, const Choices& choices) {
  return held.json.empty() ? count_groups_in_arrays(held.arrays, choices.count_file)
                           : count_groups_in_text(held.json, choices.count_file);
}

std::string counts_fingerprint(const Counts& counts) {
  std::string content = fmt::format("{} {}", counts.one_rate, counts.digits_reversed);
  for (const CountedOutcome& outcome : counts.outcomes) {
    content += fmt::format(" {} {} {} {} {} {}", outcome.label, outcome.letters, outcome.count,
                           outcome.setting, outcome.background, matrix_fingerprint(outcome.kets));
  }
  for (const RealMatrix& p : counts.readout) content += matrix_fingerprint(p.cast<Complex>());
  return hex(digest(content));
}

void prepare_counts(Recipe& recipe, const Choices& choices) {
  if (choices.given.contains("partial")) {
    Counts few = *recipe.counts;
    few.partial = true;
    recipe.counts = std::make_shared<const Counts>(std::move(few));
  }
  if (choices.readout.empty()) return;
  Counts calibrated = *recipe.counts;
  if (!calibrated.readout.empty()) {
    recipe.warnings.push_back(fmt::format("{} replaces the calibration that came with the counts",
                                          option_name("readout")));
  }
  calibrated.readout = choices.readout;
  for (const RealMatrix& p : choices.readout) {
    recipe.fingerprints += matrix_fingerprint(p.cast<Complex>());
  }
  recipe.counts = std::make_shared<const Counts>(std::move(calibrated));
}

void add_count_step(Recipe& recipe, const Value& step) {
  if (step.text_at("name") != "trace_out") {
    step.fail(
        "counts take no steps but trace_out: a bound from them is for the state that was measured");
  }
  step.allow("trace_out key", {"name", "subsystems"});
  const std::vector<Index> traced = step.at("subsystems").subsystems(recipe.dims.size());
  Counts rest = step.blame([&] { return trace_out(*recipe.counts, recipe.dims, traced); });
  recipe.warnings.insert(recipe.warnings.end(),
                         rest.warnings.begin() + std::ssize(recipe.counts->warnings),
                         rest.warnings.end());
  if (!traced.empty()) recipe.dims = rest.dims;
  recipe.dimension = rest.dimension();
  recipe.counts = std::make_shared<const Counts>(std::move(rest));
}

}  // namespace qroof::request
