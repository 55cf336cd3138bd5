// The options of counts.
#include "engine/request/options.hpp"

namespace qroof::request {

std::vector<Option> count_options() {
  using enum Option::Kind;
  using enum Option::Section;
  using C = Choices&;
  using G = const Given&;
  // clang-format off
  return {
    {.name = "counts", .section = reading, .kind = flag,
     .help = "The file holds the counts of a tomography"},
    {.name = "confidence", .section = state, .kind = real, .placeholder = "X",
     .help = "Of the bound and the interval from counts",
     .default_value = "0.95", .max = 1, .since = 2, .needs = "counts",
     .set = [](C c, G g) { c.counts.confidence = g.real; }},
    {.name = "bootstrap", .section = state, .kind = integer, .placeholder = "N",
     .help = "The number of resamples behind the interval; 0 for none",
     .max = 1e9, .since = 2, .needs = "counts",
     .set = [](C c, G g) { c.counts.bootstrap = g.integer; }},
  };
  // clang-format on
}

}  // namespace qroof::request
