#include "engine/request/counts.hpp"

#include <fmt/core.h>

#include "engine/io/counts/count_formats.hpp"
#include "engine/request/digest.hpp"

namespace qroof::request {

std::vector<Counts> counts_in(const std::filesystem::path& file, const Choices& choices) {
  return {read_counts(file, choices.count_file)};
}

std::vector<Counts> counts_in(const CountsInMemory& held, const Choices& /*choices*/) {
  if (held.json.empty()) return {count_formats::from_arrays(held.arrays, "")};
  if (std::optional<Counts> counts = count_formats::from_json(held.json)) return {*counts};
  throw InputError(
      "found no counts: the keys must be labels such as 'HV', Pauli settings such as 'XZ', or "
      "'projectors' and 'counts'");
}

std::string counts_fingerprint(const Counts& counts) {
  std::string content = counts.one_rate ? "rate" : "shots";
  for (const CountedOutcome& outcome : counts.outcomes) {
    content += fmt::format(" {} {} {} {} {}", outcome.label, outcome.count, outcome.setting,
                           outcome.background, matrix_fingerprint(outcome.kets));
  }
  return hex(digest(content));
}

void prepare_counts(Recipe& /*recipe*/, const Choices& /*choices*/) {}

void add_count_step(Recipe& /*recipe*/, const Value& step) {
  step.fail("counts take no steps: a bound from them is for the state that was measured");
}

}  // namespace qroof::request
