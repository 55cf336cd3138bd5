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
    {.name = "partial", .section = reading, .kind = flag,
     .help = "The file holds some expectation values, or the counts of some settings"},
    {.name = "column", .section = reading, .kind = pairs, .placeholder = "ROLE=NAME",
     .help = "What a column or key of counts holds, such as counts=AB, time=T or ignore=*",
     .needs = "counts", .set = [](C c, G g) { c.count_file.columns = g.value.pairs(); }},
    {.name = "settings", .section = reading, .kind = file, .placeholder = "FILE",
     .help = "The settings of the counts, if they are saved apart",
     .needs = "counts", .set = [](C c, G g) { c.count_file.settings = g.file; }},
    {.name = "reverse_bits", .section = reading, .kind = flag,
     .help = "The first bit of an outcome belongs to the last letter of its setting",
     .needs = "counts", .set = [](C c, G g) { c.count_file.reverse_bits = g.on; }},
    {.name = "window", .section = reading, .kind = real, .placeholder = "NS",
     .help = "The coincidence window in nanoseconds, which gives accidentals from singles",
     .needs = "counts", .set = [](C c, G g) { c.count_file.window = g.real; }},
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
