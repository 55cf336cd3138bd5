// The libFuzzer target of the parsers of counts. Whatever the bytes, the outcome must be sound
// counts or an InputError.
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/base/errors.hpp"
#include "engine/io/counts/count_content.hpp"

namespace qroof::count_formats::fuzz {

/// A form feed ends the counts, and what follows is the file of their settings. Options come from
/// the length, so that they cost the text nothing.
void check(std::string_view bytes) {
  static const Registry registry;
  CountFileOptions options{.reverse_bits = bytes.size() % 11 == 0,
                           .window = bytes.size() % 7 == 0 ? 2.0 : 0};
  if (bytes.size() % 5 == 0) options.columns.emplace_back("ignore=*");
  if (bytes.size() % 13 == 0) options.columns.emplace_back("counts=2");
  if (bytes.size() % 17 == 0) options.variable = "counts";
  const std::size_t end = bytes.find('\f');
  const SettingsFile settings =
      end == bytes.npos
          ? SettingsFile{}
          : settings_in(io::raw_content_of(std::string(bytes.substr(end + 1)), &registry));
  std::vector<CountInspection::Column> columns;
  for (const Counts& counts :
       groups_in(io::raw_content_of(std::string(bytes.substr(0, end)), &registry), settings,
                 options, columns)) {
    if (counts.outcomes.empty()) std::abort();
    for (const CountedOutcome& outcome : counts.outcomes) {
      if (!(outcome.count >= 0) || !(outcome.background >= 0) ||
          outcome.kets.rows() != counts.dimension())
        std::abort();
    }
  }
}

}  // namespace qroof::count_formats::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    qroof::count_formats::fuzz::check({reinterpret_cast<const char*>(data), size});
  } catch (const qroof::InputError&) {
    // a refusal is a sound outcome
  }
  return 0;
}
