// The options that declare the systematic errors of counts.
#include "engine/analysis/counts/readout.hpp"
#include "engine/io/counts/readout_file.hpp"
#include "engine/request/options.hpp"

namespace qroof::request {
namespace {

/// The name of a file, a matrix, or a list of matrices.
void set_readout(Choices& choices, const Given& given) {
  const Value& value = given.value;
  if (value.is(Node::Kind::scalar)) {
    choices.readout = read_readout(choices.directory / value.text(), choices.count_file.registry);
    return;
  }
  const auto is_matrix = [](const Node& node) {
    return node.kind == Node::Kind::matrix ||
           (!node.items.empty() && node.items.front().kind == Node::Kind::list);
  };
  const std::vector<Node>& items = value.node().items;
  const bool is_list = !items.empty() && is_matrix(items.front());
  choices.readout.clear();
  for (const Value& item : is_list ? value.list() : std::vector{value}) {
    const Matrix p = item.matrix();
    if (!p.imag().isZero(0)) item.fail("a readout matrix must be real");
    choices.readout.push_back(counts::checked_readout(p.real()));
  }
}

}  // namespace

std::vector<Option> count_model_options() {
  using enum Option::Kind;
  using enum Option::Section;
  // clang-format off
  return {
    {.name = "readout", .section = state, .kind = description, .placeholder = "FILE",
     .help = "P(read i | prepared j), as one matrix or one for each subsystem",
     .needs = "counts", .set = set_readout},
    {.name = "calibration_error", .section = state, .kind = real, .placeholder = "X",
     .help = "Let the bound allow each setting's probabilities to be off by X in total variation",
     .default_value = "0", .max = 1, .needs = "counts",
     .set = [](Choices& c, const Given& g) { c.counts.calibration_error = g.real; }},
  };
  // clang-format on
}

}  // namespace qroof::request
