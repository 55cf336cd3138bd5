// Linked with one reader, this is its libFuzzer target. Whatever the bytes, the outcome must be
// states or an InputError.
#include <cstdint>
#include <cstdlib>
#include <string>

#include "engine/core/base/errors.hpp"
#include "engine/io/readers/unpacking.hpp"
#include "engine/io/states/annotations.hpp"
#include "engine/io/states/layout_choice.hpp"
#include "engine/io/states/state_order.hpp"
#include "engine/io/states/tallies.hpp"
#include "engine/io/states/variable_choice.hpp"

extern "C" qroof_entry_function qroof_plugin_entry;

namespace qroof::io::fuzz {

ReaderProxy linked_reader(Source& source) {
  ReaderProxy reader("fuzzed", qroof_plugin_entry(nullptr)->find(QROOF_READER), nullptr);
  if (source.bytes().empty() || !reader.recognises(source)) throw InputError("another format");
  return reader;
}

void check_state(const Layout& layout, Index state, const Words& labels) {
  const StateOrder order = state_order(layout, state, labels, {});
  for (const std::vector<Index>& places : {order.rows, order.columns}) {
    std::vector<bool> taken(layout.dimension);
    for (const Index place : places) taken.at(place) = true;
    if (!places.empty() && taken != std::vector<bool>(places.size(), true)) std::abort();
  }
  // The sanitizer finds an entry outside the array.
  [[maybe_unused]] volatile double entry = 0;
  for (Index i = 0; i < layout.dimension; ++i) {
    for (Index j = 0; j < layout.width(); ++j) entry = layout.at(state, i, j).imag();
  }
}

void check(const std::string& bytes) {
  const auto dimension = static_cast<Index>(bytes.size() % 3 == 0 ? 4 : 0);
  Unpacked file;
  unpack(Source::of(bytes, {.dimension = dimension}), linked_reader, file);
  const FileVariables variables = complete_variables(file.variables, "");
  may_hold_tallies(variables);
  const Choice choice = choose_variable(variables, "", dimension, file.warnings);
  dims_beside(variables, choice.name);
  const Layout layout = choose_layout(choice.array, dimension, file.warnings);
  const Words labels = labels_beside(variables, choice.name, layout.dimension);
  for (Index state = 0; state < layout.count; ++state) check_state(layout, state, labels);
}

}  // namespace qroof::io::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    qroof::io::fuzz::check({data, data + size});
  } catch (const qroof::InputError&) {
    // a refusal is a sound outcome
  }
  return 0;
}
